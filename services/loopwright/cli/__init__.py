"""The `loopwright` command."""

import os
import sys
import time


def main() -> None:
    # The interpreter has done nothing but compute since it was launched, so its processor time dates the launch.
    started = time.monotonic() - time.process_time()
    # Nothing here multiplies dense matrices, and OpenBLAS's idle threads spin while numpy loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from loopwright.cli.run import run
        from loopwright.cli.streams import claim_streams

        claim_streams()
        sys.exit(run(sys.argv[1:], started))
    except KeyboardInterrupt:
        sys.exit(130)

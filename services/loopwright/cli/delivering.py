"""Where a command's order is carried out, with its progress on show."""

import threading
from argparse import Namespace

from loopwright.cli.progress import live_progress
from loopwright.cli.streams import tell
from loopwright.orchestrator.embedded import carry_out_here
from loopwright.orchestrator.orders import Delivery, Order


def deliver(order: Order, given: Namespace, started: float, stop: threading.Event, *, writes_files: bool) -> Delivery:
    with live_progress(started) as on_progress:
        journal = getattr(given, "journal", None)
        return carry_out_here(
            order, started, stop, writes_files=writes_files, on_progress=on_progress, journal=journal, tell=tell
        )

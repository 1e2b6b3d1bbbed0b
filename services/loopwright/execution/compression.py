"""Compression of what is stored or sent. A large plan is nearly all zeros, and a table repeats its names."""

import zlib

_MARK = b"\0zlib\n"
"""Neither a protobuf message nor a packed value can begin with a zero."""
_WORTH_IT = 1 << 16


def compressed(content: bytes) -> bytes:
    return content if len(content) < _WORTH_IT else _MARK + zlib.compress(content, 1)


def decompressed(content: bytes) -> bytes:
    """What was not compressed is given as it is."""
    return zlib.decompress(memoryview(content)[len(_MARK) :]) if content.startswith(_MARK) else content

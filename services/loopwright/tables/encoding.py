"""The text in a file, whichever way Windows or a spreadsheet encoded it."""

import codecs

from loopwright.tables.raw import Unreadable

ZIP_SIGNATURE = b"PK\x03\x04"
OLD_OFFICE_SIGNATURE = b"\xd0\xcf\x11\xe0"

# UTF-32 comes first because its mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAVE_AGAIN = "Save it again with the encoding UTF-8."


def decode(content: bytes) -> str:
    """Text with `\\n` for every line end, and no byte-order mark."""
    if content.startswith((ZIP_SIGNATURE, OLD_OFFICE_SIGNATURE)):
        raise Unreadable("This is a workbook or an archive, not text.", "Save it in the format that its name says.")
    for encoding in _likely_encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" in text:
            raise Unreadable("This is not a text file.", _SAVE_AGAIN)
        return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    raise Unreadable("The text is not valid UTF-8, UTF-16 or Windows-1252.", _SAVE_AGAIN)


def _likely_encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    start = content[:200]
    if start.count(0) > len(start) // 4:
        return ("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be",)
    return "utf-8", "cp1252"

"""Parses a JSON file that holds tables by name."""

import json
from collections import Counter

from loopwright.tables.encoding import decode
from loopwright.tables.raw import Unreadable
from loopwright.tables.records import RepeatedKeys


def parse_document(content: bytes) -> dict[str, object]:
    text = decode(content)
    if not text.strip():
        raise Unreadable("The file is empty.")
    try:
        document = json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        message = (
            f"This is not valid JSON: {error.msg.removesuffix(' at')} at line {error.lineno}, column {error.colno}."
        )
        raise Unreadable(message, _advice(text, error.pos)) from None
    except RecursionError:
        raise Unreadable("The JSON is nested too deeply.", "A table is a list of flat objects.") from None
    except ValueError:
        raise Unreadable("A number in the JSON has too many digits.") from None
    if not isinstance(document, dict):
        raise Unreadable("The JSON is not an object of tables.", 'Write {"table": [{"column": "value"}]}.')
    if isinstance(document, RepeatedKeys):
        raise Unreadable(f"The table {json.dumps(document.repeated[0])} is given twice.", "Join the two lists.")
    return document


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """The json module would keep the last of two equal keys without a word."""
    members = dict(pairs)
    if len(members) == len(pairs):
        return members
    marked = RepeatedKeys(members)
    marked.repeated = tuple(key for key, count in Counter(key for key, _ in pairs).items() if count > 1)
    return marked


def _advice(text: str, position: int) -> str | None:
    before, after = text[:position].rstrip(), text[position:]
    if after.startswith(("//", "/*", "#")):
        return "JSON has no comments."
    if after.startswith(("'", "“", "”")):
        return 'JSON needs straight double quotes (").'
    if (before.endswith(",") and after.startswith(("]", "}"))) or after.startswith(","):
        return "Remove the extra comma."
    return None if after else "The file ends too early."

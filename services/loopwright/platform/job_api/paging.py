"""How a request asks for a page."""

import re

from loopwright.problems import InvalidInput, Problem


def page_size(asked: int, usual: int, largest: int) -> int:
    if asked < 0:
        raise InvalidInput([Problem(f"The page_size must be 0 or more, not {asked}.")])
    return min(asked or usual, largest)


def page_start(token: str) -> int | None:
    if not re.fullmatch("[0-9]{0,15}", token):
        raise InvalidInput([Problem("The page_token is not one that an earlier page gave.")])
    return int(token) if token else None

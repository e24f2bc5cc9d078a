"""The errors that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot give a right answer. The message names the cause and the fix."""


class MissingData(InputError):
    """Files that povlib cannot ship are not on this machine. The message says where to get them."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence to follow the complaint about a misspelt name, or nothing if none is near.

    >>> suggestion("wieght", ["size", "weight"])
    " Did you mean 'weight'?"
    """
    spellings = {option.casefold(): option for option in known}
    near = get_close_matches(name.casefold(), spellings, n=1)
    return f" Did you mean {spellings[near[0]]!r}?" if near else ""

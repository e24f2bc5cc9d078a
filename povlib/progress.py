"""Progress of long work, on standard error. Silent unless the caller turns it on."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

_SECONDS_BETWEEN_LINES = 2.0
_shown: ContextVar[bool] = ContextVar("progress_shown", default=False)


@contextmanager
def show_progress() -> Iterator[None]:
    """Let `track` print inside this block."""
    token = _shown.set(True)
    try:
        yield
    finally:
        _shown.reset(token)


def announce(text: str) -> None:
    if _shown.get():
        print(text, file=sys.stderr)


def track(items: Iterable[Item], doing: str, total: int | None = None) -> Iterator[Item]:
    """Yield the items, with a plain line now and then: plain lines also suit a log file."""
    if total is None and hasattr(items, "__len__"):
        total = len(items)  # type: ignore[arg-type]
    last = time.monotonic()
    for done, item in enumerate(items, start=1):
        yield item
        if time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            announce(f"{doing}: {done:,}" + (f" of {total:,}" if total else ""))
            last = time.monotonic()

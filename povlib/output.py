"""Write files whole or not at all, and keep users' text from running as a formula."""

import json
import math
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from povlib.errors import InputError

_FORMULA_START = r"[=+\-@\t\r]"
_PLAIN_NUMBER = r"[+-]?\d+(?:\.\d+)?"


def _draft_beside(path: Path) -> Path:
    return path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")


def _cannot_write(path: Path, error: OSError) -> InputError:
    reason = os.strerror(error.errno) if error.errno else str(error)
    return InputError(f"Cannot write {path}: {reason}. Whatever was there before is unchanged.")


def refuse_to_overwrite(output: str | Path, *inputs: object) -> None:
    """An output named like one of the inputs would destroy it."""
    for source in inputs:
        if isinstance(source, str | Path) and Path(source).resolve() == Path(output).resolve():
            raise InputError(f"{output} is also an input, and would be lost. Choose another name.")


@contextmanager
def _named_when_whole(draft: Path) -> Iterator[Path]:
    """On Linux a draft has no name until it is finished, so that a killed run leaves nothing."""
    unnamed = None
    if hasattr(os, "O_TMPFILE") and Path("/proc/self/fd").is_dir():
        with suppress(OSError):  # not every file system can
            unnamed = os.open(draft.parent, os.O_TMPFILE | os.O_RDWR, 0o666)
    if unnamed is None:
        yield draft
        return
    try:
        handle = Path(f"/proc/self/fd/{unnamed}")
        yield handle
        os.fsync(unnamed)
        # Only with a descriptor, unused here, does Python make the call that follows the handle.
        os.link(handle, draft, src_dir_fd=unnamed)
    finally:
        os.close(unnamed)


@contextmanager
def whole_file(path: str | Path) -> Iterator[Path]:
    """A draft to write to, which replaces `path` only if the block succeeds."""
    path = Path(path)
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file to write.")
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not an ordinary file. Give the name of a file to write.")
    draft = _draft_beside(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with _named_when_whole(draft) as writable:
            yield writable
        draft.replace(path)
    except OSError as error:
        raise _cannot_write(path, error) from error
    finally:
        if draft.exists():
            draft.unlink()


@contextmanager
def whole_folder(path: str | Path) -> Iterator[Path]:
    """An empty draft folder, whose contents replace their namesakes in `path` on success.

    Anything else that `path` holds is the user's, and stays.
    """
    path = Path(path).resolve()
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file. Give the name of a folder to write to.")
    draft, earlier = _draft_beside(path), _draft_beside(path)
    try:
        draft.mkdir(parents=True)
        yield draft
        if not path.exists():
            draft.rename(path)
            return
        earlier.mkdir()
        written = sorted(entry.name for entry in draft.iterdir())
        # All the old files leave before a new one arrives, so two runs are never mixed.
        for name in written:
            if (path / name).exists():
                (path / name).rename(earlier / name)
        for name in written:
            (draft / name).rename(path / name)
    except OSError as error:
        raise _cannot_write(path, error) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        shutil.rmtree(earlier, ignore_errors=True)


def inert_text(values: pd.Series) -> pd.Series:
    """Text for a CSV file: an apostrophe before what a spreadsheet would run as a formula.

    >>> inert_text(pd.Series(["=1+1", "-7", "007"])).tolist()
    ["'=1+1", '-7', '007']
    """
    text = values.astype("str")
    risky = text.str.match(_FORMULA_START, na=False)
    if not risky.any():
        return text
    return text.mask(risky & ~text.str.fullmatch(_PLAIN_NUMBER, na=False), "'" + text)


def write_csv(table: pd.DataFrame, path: str | Path, *, digits: int | None = None) -> None:
    """Write a table without its index, exactly or to `digits` significant digits."""
    safe = table.copy(deep=False)
    for name in safe.select_dtypes(exclude=["number", "bool"]):
        safe[name] = inert_text(safe[name])
    safe.columns = inert_text(safe.columns.to_series())
    with whole_file(path) as draft:
        float_format = f"%.{digits}g" if digits else None
        safe.to_csv(draft, index=False, float_format=float_format, lineterminator="\n")


def to_json(value: Any, *, indent: int | None = 2) -> str:
    """Strict JSON: numpy values become plain ones, and NaN or infinity becomes null."""
    return json.dumps(_plain(value), indent=indent, ensure_ascii=False, allow_nan=False)


def write_json(value: Any, path: str | Path) -> None:
    with whole_file(path) as draft:
        draft.write_text(to_json(value) + "\n", encoding="utf-8")


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)):
        return None
    return value

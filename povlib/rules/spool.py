"""Parts of a registry on their way to disk: scores kept for a second look, and the transfers."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import pandas as pd
import pyarrow as pa

from povlib.errors import InputError
from povlib.output import inert_text
from povlib.rules.formula import Formula, Scored
from povlib.rules.registry import Part
from povlib.tables.cells import counted

# Writes the frames as one table, and returns notes for the user.
Writer = Callable[[Iterable[pd.DataFrame], Path], list[str]]

_OTHER_FORMATS = {".xlsx", ".xls", ".dta", ".sav", ".json", ".gz", ".zip", ".bz2", ".xz", ".tsv"}


class Spool:
    """Scored parts in a scratch file, which is far quicker to go through than the registry."""

    def __init__(self, file: IO[bytes], parts: Iterable[Part], formula: Formula) -> None:
        self._file, self._formula = file, formula
        self._written: list[tuple[int, pa.Schema]] = []
        for part in parts:
            columns = [part.scored.centre, part.scored.spread, part.size]
            ids = pa.chunked_array(pa.array(part.ids)).combine_chunks()
            batch = pa.record_batch([ids, *columns], ["id", "centre", "spread", "size"])
            self._written.append((file.write(batch.serialize()), batch.schema))

    def __iter__(self) -> Iterator[Part]:
        self._file.seek(0)
        for length, schema in self._written:
            ids, *numbers = pa.ipc.read_record_batch(pa.py_buffer(self._file.read(length)), schema)
            centre, spread, size = (column.to_numpy() for column in numbers)
            scored = Scored(centre, spread, self._formula.line, self._formula.offset)
            yield Part(ids.to_pandas(), scored, size)


def chosen_writer(out: str | Path) -> Writer:
    suffix = Path(out).suffix.lower()
    if suffix in _OTHER_FORMATS:
        raise InputError(f"Cannot write {out}: transfers go to a .csv or a .parquet file.")
    return _write_parquet if suffix in (".parquet", ".pq") else _write_csv


def _write_parquet(frames: Iterable[pd.DataFrame], path: Path) -> list[str]:
    from pyarrow import parquet

    with path.open("wb") as file, ExitStack() as stack:
        writer = None
        for frame in frames:
            table = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
            writer = writer or stack.enter_context(parquet.ParquetWriter(file, table.schema))
            writer.write_table(table.cast(writer.schema))
    return []


def _write_csv(frames: Iterable[pd.DataFrame], path: Path) -> list[str]:
    from pyarrow import csv

    guarded = 0
    with path.open("wb") as file:
        for frame in frames:
            if not file.tell():
                file.write(f"{','.join(frame.columns)}\n".encode())
            text = frame["id"].astype("str")
            ids = inert_text(text)
            guarded += int((ids != text).sum())
            quoting = "needed" if ids.str.contains('[",\r\n]').any() else "none"
            table = pa.Table.from_pandas(frame.assign(id=ids), preserve_index=False, nthreads=1)
            csv.write_csv(
                table, file, csv.WriteOptions(include_header=False, quoting_style=quoting)
            )
    note = (
        f"An apostrophe was put before {counted(guarded, 'identifier')} that a spreadsheet would "
        "run as a formula. A .parquet file keeps them exactly."
    )
    return [note] if guarded else []

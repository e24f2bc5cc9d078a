"""Excel workbooks, old and new."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from povlib.errors import InputError, suggestion
from povlib.tables import limits, numbers
from povlib.tables.cells import examples, spelling, text_of
from povlib.tables.header import ROWS_SEARCHED, column_names, find_header, is_footnote
from povlib.tables.table import CHUNK_CELLS, Layout, Table

Rows = Callable[[], Iterator[Sequence[Any]]]


def _new_sheets(path: Path) -> dict[str, Rows]:
    import openpyxl

    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise InputError(
                f"{path.name} unpacks to over {limits.UNPACKED_BYTES:,} bytes, which is the "
                "limit. Save the sheet as CSV."
            )
    with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
        book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)

    def rows(sheet: Any) -> Iterator[Sequence[Any]]:
        sheet.reset_dimensions()  # some programs record the wrong ones
        for row in sheet.iter_rows():
            yield [_shown(cell) for cell in row]

    return {sheet.title: partial(rows, sheet) for sheet in book.worksheets}


def _shown(cell: Any) -> Any:
    """A cell's value; but an identifier formatted as 0000007 keeps its zeros."""
    value = cell.value
    if type(value) is int and (digits := cell.number_format).startswith("00"):
        return str(value).zfill(len(digits)) if not digits.strip("0") else value
    return value


def _old_sheets(path: Path) -> dict[str, Rows]:
    import xlrd

    def rows(sheet: Any) -> Iterator[Sequence[Any]]:
        for row in sheet.get_rows():
            yield [
                xlrd.error_text_from_code[cell.value]
                if cell.ctype == xlrd.XL_CELL_ERROR
                else cell.value
                for cell in row
            ]

    book = xlrd.open_workbook(str(path), logfile=io.StringIO())
    return {sheet.name: partial(rows, sheet) for sheet in book.sheets()}


def _is_table(rows: Rows) -> bool:
    """Cover sheets and notes have no two rows of three cells, with a digit among them."""
    filled = ([text for cell in row if (text := text_of(cell))] for row in islice(rows(), 60))
    wide = [cells for cells in filled if len(cells) > 2]
    return len(wide) > 1 and any(cell[0].isdigit() for cells in wide for cell in cells)


def _chosen(sheets: dict[str, Rows], name: str, wanted: str | None) -> Rows:
    if wanted is not None:
        for title, rows in sheets.items():
            if spelling(title) == spelling(wanted):
                return rows
        hint = suggestion(wanted, sheets) or f" It has {examples(sheets, 20)}."
        raise InputError(f"{name} has no sheet {wanted!r}.{hint}")
    tables = [title for title, rows in sheets.items() if _is_table(rows)] or [
        title for title, rows in sheets.items() if any(map(any, islice(rows(), ROWS_SEARCHED)))
    ]
    if len(tables) > 1:
        raise InputError(
            f"{name} has tables on {len(tables)} sheets ({examples(tables, 20)}). Name the "
            "households' one with --sheet (`sheet` in a study file)."
        )
    return sheets[(tables or list(sheets))[0]]


def open_workbook(path: Path, layout: Layout) -> Table:
    sheets = _new_sheets(path) if zipfile.is_zipfile(path) else _old_sheets(path)
    rows = _chosen(sheets, path.name, layout.sheet)
    top = list(islice(rows(), ROWS_SEARCHED))
    header = find_header(top, path.name, layout.header_row)
    names = column_names(top[header])
    notes: list[str] = []

    def batches(positions: list[int], verbatim: set[int]) -> Iterator[pd.DataFrame]:
        filled = (row for row in islice(rows(), header + 1, None) if any(map(text_of, row)))
        size = max(CHUNK_CELLS // 4 // len(names), 100)
        chunk = list(islice(filled, size))
        while chunk:
            following = list(islice(filled, size))
            while chunk and not following and is_footnote(chunk[-1], len(names), path.name, notes):
                chunk.pop()
            cells = [[row[at] if at < len(row) else None for at in positions] for row in chunk]
            yield pd.DataFrame(cells, columns=positions, dtype=object)
            chunk = following

    text = [cell for row in top[header + 1 :] for cell in row if isinstance(cell, str)]
    likely = numbers.evident_mark(numbers.bare(pd.Series(text, dtype="str")))
    return Table(path.name, names, batches, likely_decimal=likely, notes=notes)

"""When two identifiers are the same household's, and when one is nobody's."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import compute

from povlib.arrays import Bools
from povlib.tables.cells import text_of, western_digits
from povlib.tables.column import Column

# For Arrow's engine, in which \b and \w know only ASCII.
_TOTAL = (
    r"(?i)(?:^|\PL)(?:(?:sub|sous|grand)?total(?:s|es?|i)?|totaux|totais|totaal|sum|somme|suma"
    r"|soma|summe|gesamt\pL*|insgesamt|zwischensumme|ensemble|cumul|overall|average|moyenne"
    r"|promedio|jumla|jumlah|toplam|razem|kabuuan|tổng|итог\pL*|всего|(?:ال)?مجموع"
    r"|(?:ال)?[اإ]جمالي|جمع|कुल|योग|মোট|ድምር|ጠቅላላ)(?:\PL|$)|[合总總小共][计計]|รวม"
)
_REWRITTEN = (  # each pattern, and what stands for it
    (r"^[\s'\"=#]+|[\s\"]+$", ""),  # a spreadsheet's '007 and ="007"
    (r"^\+?(\d+)(?:\.0+|,00?)?$", r"\1"),
    (r"\s+", " "),
    (r"(\D) ", r"\1"),  # between digits a space counts: 1 12 is not 11 2
    (r" (\D)", r"\1"),
    (r"^([1-9]\d{0,2})[ ,](\d{3})[ ,]?(\d{3})?[ ,]?(\d{3})?[ ,]?(\d{3})?$", r"\1\2\3\4\5"),
    (r"^(\pL+)[-_/.](\d+)$", r"\1\2"),
)


def canonical(column: Column) -> pd.Series:
    """Identifiers without what typing or a spreadsheet can change: spaces, case, number format.

    >>> written = ["7", " 007", "7.0", "٧", "h-0007 ", "H7", "1,234", "1.10", "1 12", ""]
    >>> canonical(Column("id", pd.Series(written))).tolist()
    ['7', '7', '7', '7', 'h7', 'h7', '1234', '1.10', '1 12', '']
    """
    text = column.text()
    if (odd := text.str.contains("[^0-9A-Za-z]")).any():
        mended = text[odd]
        if (foreign := mended.str.contains("[^ -~]")).any():
            mended[foreign] = mended[foreign].map(_plain)
        for pattern, instead in _REWRITTEN:
            mended = _replaced(mended, pattern, instead)
        text = text.mask(odd, mended)
    text = text.str.lower()
    if text.str.isdecimal().all():  # far quicker than the pattern
        return text.str.lstrip("0").replace("", "0")
    return _replaced(text, r"^(\pL*)0+(\d+)$", r"\1\2")


def _replaced(text: pd.Series, pattern: str, instead: str) -> pd.Series:
    replaced = compute.replace_substring_regex(pa.array(text), pattern, instead)
    return pd.Series(pd.array(replaced, dtype="str"), index=text.index)


def _plain(text: str) -> str:
    """With Latin digits, one kind of dash, and no invisible marks."""
    text = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text))
    return western_digits(text_of(re.sub("[\u200c\u200d\u202a-\u202e\u2060]", "", text)))


def hashed(columns: Sequence[Column], *, exactly: bool = False) -> np.ndarray:
    """Eight bytes a row, which rows share if their identifiers are the same."""
    hashes = np.zeros(len(columns[0].values), dtype=np.uint64)
    for column in columns:
        rows, found = pd.factorize(column.values, use_na_sentinel=False)
        each = Column(column.name, pd.Series(found))
        text = (each.text() if exactly else canonical(each)).to_numpy(dtype=object)
        hashes = pd.util.hash_array(hashes) ^ pd.util.hash_array(text, categorize=False)[rows]
    return hashes


def is_empty(text: pd.Series) -> Bools:
    """Blank cells, and what programs write for one."""
    return _matching(text, r"(?i)^(?:[\s\p{Z}.?-]*|nan|null|none|#?n/a|#[a-z/0]+[!?])$")


def rounded(column: Column) -> Bools:
    """Identifiers that lost their last digits in a spreadsheet, or as floating-point numbers.

    >>> rounded(Column("id", pd.Series(["3.20100E+15", "12E45", "3201000000000001"]))).tolist()
    [True, False, False]
    """
    values = column.values
    if values.dtype.kind == "f":
        return (values.abs() > 2 ** (24 if values.dtype.itemsize == 4 else 53)).to_numpy(bool)
    text = column.text()
    lost = text.str.contains(r"^\s*\d(?:[.,]\d*[eE]\+?|[eE]\+)\d+\s*$").to_numpy(bool)
    # A spreadsheet keeps fifteen digits, and writes zeros for the rest.
    long = text[(text.str.len() > 15).to_numpy(bool)]
    long = long[long.str.fullmatch(r"[1-9]\d+")]
    if len(long) >= 10 and long.str.fullmatch(r"\d{15}0+").all():
        return lost | text.index.isin(long.index)
    return lost


def is_total(text: pd.Series) -> Bools:
    """Cells that name a total, a subtotal or an average, in some twenty languages.

    >>> is_total(pd.Series(["Total ménages", "Sous-total 2", "ИТОГО", "合计", "Sumbe", "H1"]))
    array([ True,  True,  True,  True, False, False])
    """
    return _matching(text, _TOTAL)


def _matching(text: pd.Series, pattern: str) -> Bools:
    found = compute.match_substring_regex(pa.array(text.astype("str").fillna("")), pattern)
    return np.array(found, dtype=bool)

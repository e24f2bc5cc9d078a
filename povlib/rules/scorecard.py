"""A rule as an Excel workbook, whose live formulas turn one household's answers into its transfer.

The formulas use only functions that every spreadsheet has, and no wildcard matching.
"""

import io
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from povlib.results.wording import Summary, unit
from povlib.rules.formula import LARGEST_EXPONENT, BlankTerm, Formula, Points, QuantityTerm
from povlib.rules.schema import Question, RuleFile
from povlib.rules.wording import FALLBACKS_STATED, promise_lines
from povlib.surveys.build.codebook import decode
from povlib.surveys.describe.study import DAYS
from povlib.tables.cells import NO_NUMBER, YES_NO, text_of, unaccented

_SUMS = ("Centre", "Spread", "Side", "Difference")
_FIRST_QUESTION = 10  # its row
_POINTS = "_-0.000;-0.000;_-0"
_YELLOW, _BLUE = (PatternFill("solid", fgColor=colour) for colour in ("FFF9DB", "DCE9F5"))
_RULED = Border(bottom=Side("thin", color="BBBBBB"))


class Live(str):
    """A formula. Any other text is written as text, whatever it begins with."""


@dataclass
class _Sheet:
    cells: Worksheet
    last: int = 0

    def add(self, *values: object, heading: bool = False) -> int:
        """Write the next row, and give its number."""
        self.last += 1
        for column, value in enumerate(values, start=1):
            cell = self.cells.cell(self.last, column)
            if isinstance(value, Live):
                cell.value, cell.number_format = f"={value}", _POINTS
            elif isinstance(value, str):
                cell.value, cell.data_type = ILLEGAL_CHARACTERS_RE.sub("", value), "s"
            else:
                cell.value = value
                cell.number_format = _POINTS if isinstance(value, float) else "General"
            if heading:
                cell.font, cell.fill = Font(bold=True), _BLUE
            # Headings and numbers line up, and text may run on into empty cells.
            cell.alignment = Alignment(horizontal="left")
        return self.last


@dataclass
class _Book:
    card: _Sheet
    points: _Sheet
    numbers: _Sheet
    rule: _Sheet
    spellings: _Sheet


def scorecard_bytes(rule: RuleFile, summary: Summary) -> bytes:
    workbook = Workbook()
    workbook.remove(workbook.active)
    widths = {
        "Scorecard": (46, 26, 18, 26, 10, 10, 10, 11),
        "Points": (46, 34, 10, 10, 10, 11),
        "Numbers": (38, 24, *[10] * 14),
        "Rule": (24, 14, 90),
        "Spellings": (30, 12),
    }
    book = _Book(*(_sheet(workbook, title, columns) for title, columns in widths.items()))
    book.spellings.cells.sheet_state = "hidden"
    _write_results(book.card, rule, summary)
    book.card.add("Question", "Answer", "Registry column", "Scored as", *_SUMS, heading=True)
    book.points.add("Question", "Answer", *_SUMS, heading=True)
    steps = ("If missing", "Lowest", "Highest", "Log scale", "Average", "Value")
    each = (f"{name} for each unit" for name in _SUMS)
    book.numbers.add("Question", "Term", *steps, *each, *_SUMS, heading=True)
    for cell in book.numbers.cells[1]:
        cell.alignment = Alignment(wrap_text=True)

    rows = {question.name: row for row, question in enumerate(rule.questions, _FIRST_QUESTION)}
    for question in rule.questions:
        write = _write_category if question.kind == "category" else _write_quantity
        write(book, question, rule.formula, rows)
    size = next((f"Scorecard!I{rows[q.name]}" for q in rule.questions if _is_size(q, rule)), None)
    if size is None:
        size = f"Scorecard!B{book.card.add('Members of the household', None, rule.size_column)}"
    for row in range(_FIRST_QUESTION, book.card.last + 1):
        cell = book.card.cells.cell(row, 2)
        cell.fill, cell.border = _YELLOW, _RULED
    book.card.cells.column_dimensions["I"].hidden = True  # each answer as it was understood
    book.card.cells.column_dimensions["J"].hidden = True  # and its row among the spellings
    book.card.cells.freeze_panes = f"A{_FIRST_QUESTION}"
    _write_rule(workbook, book, rule, summary, size)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def _is_size(question: Question, rule: RuleFile) -> bool:
    return question.kind == "quantity" and question.column == rule.size_column


def _sheet(workbook: Workbook, title: str, widths: Sequence[int]) -> _Sheet:
    cells = workbook.create_sheet(title)
    for letter, width in zip("ABCDEFGHIJKLMNOP", widths, strict=False):
        cells.column_dimensions[letter].width = width
    cells.sheet_properties.pageSetUpPr.fitToPage, cells.page_setup.fitToHeight = True, 0
    cells.freeze_panes = "A2"
    return _Sheet(cells)


def _write_results(card: _Sheet, rule: RuleFile, summary: Summary) -> None:
    card.add(f"Scorecard: {rule.survey.title}")
    card.add("Put one household's answers in the yellow cells. The sheet Rule explains the sums.")
    card.add()
    household = Live('IF(N(members)>0,transfer*members,"give its members")')
    monthly = Live(f'IF(N(exchange)*N(members)>0,B5*exchange*{DAYS["month"]!r},"")')
    card.add("Transfer, a person a day", Live("transfer"), unit(summary))
    card.add("Transfer, the household a day", household, unit(summary))
    card.add("Transfer, the household a month", monthly, rule.prices.currency or "local currency")
    states = f"D{_FIRST_QUESTION}:D{_FIRST_QUESTION + len(rule.questions)}"
    fallbacks = "+".join(
        f'SUMPRODUCT(1*({states}="({s})"))' for s in ("missing", "unseen", "out of range")
    )
    card.add("Answers scored by a fallback", Live(fallbacks))
    card.add()
    card.cells["A1"].font = Font(bold=True, size=14)
    for row, style in {4: "#,##0.00", 5: "#,##0.00", 6: "#,##0", 7: "0"}.items():
        cell = card.cells.cell(row, 2)
        cell.font, cell.number_format = Font(bold=True), style


def _spelling_row(sheet: _Sheet, question: Question, meanings: dict[str, int], row: int) -> Live:
    """List what each usual spelling means, as `assign` reads it. The formula finds the answer's."""
    listed = [word for name, others in question.categories.items() for word in (name, *others)]
    words = [*listed, *map(unaccented, listed), *question.missing, *sorted(NO_NUMBER), *YES_NO]
    words = list(dict.fromkeys(text_of(word).lower() for word in (*words, "0", "1")))
    read = decode(question.coding, pd.Series(words, dtype="str"))
    first = sheet.last + 1
    for word, value, unseen in zip(words, read.values, read.unseen_rows, strict=True):
        if not unseen:
            sheet.add(f"|{word}", "missing" if pd.isna(value) else meanings.get(value, value))
    keys = f"Spellings!A{first}:A{sheet.last}"
    return Live(f'SUMPRODUCT(EXACT({keys},"|"&LOWER(TRIM(B{row})))*ROW({keys}))')


def _write_category(
    book: _Book, question: Question, formula: Formula, rows: dict[str, int]
) -> None:
    (term,) = (t for t in formula.terms if t.kind == "category" and t.question == question.name)
    points, row = book.points, rows[question.name]
    places = {
        answer: points.add(question.label, answer, *term.points.get(answer, Points()).row)
        for answer in sorted(question.categories, key=lambda answer: answer not in term.points)
    }
    first, last = min(places.values(), default=points.last + 1), points.last
    blank = points.add(question.label, "(no answer)", *term.no_answer.row)
    other = points.add(question.label, "(any other answer)", *Points().row)
    for cell in points.cells[other]:
        cell.border = _RULED
    found = _spelling_row(book.spellings, question, places, row)
    meaning = f"INDEX(Spellings!B:B,J{row})"
    place = Live(f"IF(J{row}=0,{other},IF(ISNUMBER({meaning}),{meaning},{blank}))")
    learned = first + len(term.points)
    understood = f"INDEX(Points!B:B,I{row})"
    state = Live(f'IF(I{row}={blank},"(missing)",IF(I{row}>={learned},"(unseen)",{understood}))')
    earned = (Live(f"INDEX(Points!{letter}:{letter},I{row})") for letter in "CDEF")
    book.card.add(question.label, None, question.column, state, *earned, place, found)
    _check(book.card, row, DataValidation("list", formula1=f"Points!$B${first}:$B${last}"))


def _write_quantity(
    book: _Book, question: Question, formula: Formula, rows: dict[str, int]
) -> None:
    row, first = rows[question.name], book.numbers.last + 1
    for term in formula.terms:
        if term.kind != "category" and term.question == question.name:
            _write_term(book.numbers, question, term, rows)
    last, typed = book.numbers.last, f"B{row}"
    found = _spelling_row(book.spellings, question, {}, row)
    parsed = f'IF(ISNUMBER({typed}),{typed},IFERROR(VALUE({typed}),"unseen"))'
    number = Live(f"IF(J{row}>0,INDEX(Spellings!B:B,J{row}),{parsed})")
    state = f'I{row}&""'
    if ends := formula.range_of(question.name):
        state = f'IF(OR(I{row}<{ends[0]!r},I{row}>{ends[1]!r}),"(out of range)",{state})'
    earned = (Live(f"SUM(Numbers!{c}{first}:{c}{last})") if last >= first else 0 for c in "MNOP")
    state = Live(f'IF(ISNUMBER(I{row}),{state},"("&I{row}&")")')
    book.card.add(question.label, None, question.column, state, *earned, number, found)
    _check(book.card, row, DataValidation("decimal", operator="greaterThan", formula1="-1E+300"))


def _write_term(
    sheet: _Sheet, question: Question, term: QuantityTerm | BlankTerm, rows: dict[str, int]
) -> None:
    row, answer = sheet.last + 1, f"Scorecard!I{rows[term.question]}"
    steps: tuple[float | None, ...] = (None,) * 4
    name, value = "1 if missing", f"IF(ISNUMBER({answer}),0,1)"
    if term.kind == "quantity":
        name, known, steps = "the answer", answer, (term.fill, term.low, term.high, term.log)
        if term.per is not None:
            per = f"Scorecard!I{rows[term.per]}"
            name, known, answer = (
                f"divided by {term.per}",
                f"{answer}+{per}",
                f"{answer}/MAX({per},1)",
            )
        value = f"MEDIAN(D{row},E{row},IF(ISNUMBER({known}),{answer},C{row}))"
        value = f"LN(1+{value}/F{row})" if term.log else value
    earned = (Live(f"{letter}{row}*(H{row}-G{row})") for letter in "IJKL")
    sheet.add(question.label, name, *steps, term.mean, Live(value), *term.points.row, *earned)


def _check(card: _Sheet, row: int, check: DataValidation) -> None:
    check.showErrorMessage, check.errorStyle, check.allow_blank = True, "warning", True
    check.error = "This is not one of the expected answers, and may be scored by a fallback."
    check.add(f"B{row}")
    card.cells.add_data_validation(check)


def _write_rule(
    workbook: Workbook, book: _Book, rule: RuleFile, summary: Summary, size: str
) -> None:
    formula, sheet = rule.formula, book.rule
    centre, spread, side, difference = (
        f"SUM(Scorecard!{letter}{_FIRST_QUESTION}:{letter}{book.card.last})" for letter in "EFGH"
    )
    exponent = f"MEDIAN(-{LARGEST_EXPONENT},{LARGEST_EXPONENT},centre+spread*rule_level)"
    steps = {
        "poverty_line": (formula.line, "The poverty line, a person a day"),
        "log_offset": (formula.offset, "Added to consumption before its logarithm is taken"),
        "rule_level": (
            formula.level,
            "Lower is more generous. After --budget, enter that run's level",
        ),
        "exchange": (rule.prices.local_per_unit, "Local currency for one of the line's units"),
        "centre_base": (formula.centre_base, "The centre of a household with no points"),
        "spread_base": (formula.spread_base, "The spread of a household with no points"),
        "spread_low": (formula.spread_low, "The least spread"),
        "spread_high": (formula.spread_high, "The greatest spread"),
        "members": (Live(size), "The household's members"),
        "centre": (
            Live(f"centre_base+{centre}+{side}*{difference}"),
            "The base, plus the centre points, plus the side points times the difference points",
        ),
        "spread": (
            Live(f"MEDIAN(spread_low,spread_high,spread_base+{spread})"),
            "The base plus the spread points, held between the least and the greatest",
        ),
        "assumed": (
            Live(f"EXP({exponent})-log_offset"),
            "The consumption that the rule assumes: exp(centre + spread × level) − offset",
        ),
        "transfer": (
            Live("MEDIAN(0,poverty_line,poverty_line-assumed)"),
            "What tops that up to the line, and never more than the line",
        ),
    }
    sheet.add("Name", "Value", "Meaning", heading=True)
    for name, (value, meaning) in steps.items():
        place = f"Rule!$B${sheet.add(name, value, meaning)}"
        workbook.defined_names[name] = DefinedName(name, attr_text=place)
    for line in (None, *promise_lines(summary), None, *FALLBACKS_STATED):
        sheet.add(line)

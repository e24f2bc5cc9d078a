import ast
import re
from pathlib import Path
from string import Formatter

import pytest
from babel.messages.pofile import read_po

import povlib
from povlib.language import CATALOGUES, Language

ENGLISH, FRENCH = Language(), Language("fr")


def spaced(text):
    return " ".join(text.split())


def messages_in_the_code():
    """The text of each `say("...")` and `plural("...", ...)`, in Python and in templates."""
    package = Path(povlib.__file__).parent
    for path in package.rglob("*.j2"):
        yield from re.findall(r'\bsay\("([^"]+)"', path.read_text(encoding="utf-8"))
    for path in package.rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(call, ast.Call) and call.args and isinstance(call.args[0], ast.Constant):
                name = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
                if name in ("say", "plural"):
                    yield call.args[0].value


def entries():
    for path in sorted(CATALOGUES.glob("fr/*.po")):
        if path.stem != "surveys":
            with path.open("rb") as file:
                yield from (entry for entry in read_po(file) if entry.id)


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def test_every_message_is_translated():
    translated = {forms(entry.id)[0] for entry in entries() if all(forms(entry.string))}
    assert set(messages_in_the_code()) - translated == set()


def test_a_translation_keeps_the_fields_of_its_message():
    def fields(texts):
        return [{name for _, name, *_ in Formatter().parse(text) if name} for text in forms(texts)]

    assert [entry.id for entry in entries() if fields(entry.id) != fields(entry.string)] == []


@pytest.mark.parametrize(
    ("amount", "english", "french"),
    [
        (1962.4, "1,962", "1 962"),
        (0.0314, "0.031", "0,031"),
        (45.678, "45.68", "45,68"),
        (999_700, "1.00 million", "1,00 million"),
        (-2.34e7, "−23.4 million", "−23,4 millions"),
        (1.5e9, "1.50 billion", "1,50 milliard"),
        (7.891e12, "7,890 billion", "7 890 milliards"),
    ],
)
def test_money(amount, english, french):
    assert ENGLISH.money(amount, "XOF") == f"{english} XOF"
    assert spaced(FRENCH.money(amount, "XOF")) == f"{french} XOF"


def test_figures():
    assert ENGLISH.money(2_500_000, exact=True) == "2,500,000"
    assert ENGLISH.money(102.5, exact=True) == "102.50"
    assert FRENCH.money(float("nan"), "XOF") == FRENCH.per_day(None) == "–"
    assert spaced(FRENCH.with_interval(0.2821, 0.25, None, FRENCH.percent)) == (
        "28,2 % (25,0 % ou plus)"
    )
    assert (ENGLISH.per_day(2.15), spaced(FRENCH.per_day(2.15))) == ("$2.15", "2,15 $")


def test_text_of_ones_own_stays_as_it_is():
    assert FRENCH.label("{none} or more") == "{none} or more"
    assert FRENCH.label("") == ""


def test_an_unknown_language_names_the_choices():
    with pytest.raises(povlib.InputError, match="Give en or fr"):
        Language("de")

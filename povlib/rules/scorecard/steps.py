"""A scorecard's steps from points to money. They follow `Scored.transfers`, name for name."""

from dataclasses import replace

import numpy as np

from povlib.arrays import Floats
from povlib.designs.menu import SLACK, Daily, Menu
from povlib.rules.formula import LARGEST_EXPONENT, LOG_ODDS, NODES, Cash
from povlib.rules.scorecard.questions import FIRST_QUESTION, Questions
from povlib.rules.scorecard.sheets import HEADING, Live, Sheet


def _exp(exponent: str) -> str:
    return f"EXP(MEDIAN(-{LARGEST_EXPONENT},{LARGEST_EXPONENT},{exponent}))"


class Steps:
    """Each is a named cell. `self.blank` is the household of a blank card, with one member."""

    def __init__(self, questions: Questions, members: str) -> None:
        self.questions, self.book, self.say = questions, questions.book, questions.book.words.say
        self.rule, self.formula = questions.rule, questions.rule.formula
        self.blank = self.formula.score(questions.blank)
        self._members = members

    def step(self, name: str, meaning: str, value: Floats | float | None, formula: str = "") -> int:
        number = None if value is None else float(np.ravel(value)[0])
        row = self.book.rule.add(name, Live(formula, number or 0) if formula else number, meaning)
        self.book.workbook.define_name(name, f"={self.book.rule.name}$B${row}")
        return row

    def write(self) -> Live:
        """Gives the transfer a person a day, or a request for the answers that it needs."""
        step, say, formula, card = self.step, self.say, self.formula, self.book.card
        centre, spread, side, difference = (
            f"SUM({card.name}{c}{FIRST_QUESTION}:{c}{card.last})" for c in "EFGH"
        )
        members, most = self._members, self.rule.size_limit or 1e6
        self.book.rule.add(say("Name"), say("Value"), say("Meaning"), **HEADING)
        step("poverty_line", say("The poverty line, a person a day"), formula.line)
        step(
            "log_offset", say("Added to consumption before its logarithm is taken"), formula.offset
        )
        step(
            "rule_level",
            say("Lower is more generous. After --budget, enter that run's level"),
            formula.level,
        )
        step(
            "exchange",
            say("Local currency for one of the line's units"),
            self.rule.prices.local_per_unit,
        )
        step("centre_base", say("The centre of a household with no points"), formula.centre_base)
        step("spread_base", say("The spread of a household with no points"), formula.spread_base)
        step("spread_low", say("The least spread"), formula.spread_low)
        step("spread_high", say("The greatest spread"), formula.spread_high)
        step(
            "members",
            say("The household's members, or 0 if they are not known"),
            0,
            f"IF(AND(N({members})>0,N({members})<={most!r}),{members},0)",
        )
        step(
            "centre",
            say(
                "The base, plus the centre points, plus the side points times the difference points"
            ),
            self.blank.centre,
            f"centre_base+{centre}+{side}*{difference}",
        )
        step(
            "spread",
            say("The base plus the spread points, held between the least and the greatest"),
            self.blank.spread,
            f"MEDIAN(spread_low,spread_high,spread_base+{spread})",
        )
        if formula.is_plain:
            top_up, residual = self._top_up("rule_level", formula.level), formula.level
            paid = self.blank.top_up(residual)
            step(
                "transfer",
                say("What tops that up to the line, and never more than the line"),
                paid,
                top_up,
            )
            return Live("transfer", paid[0])
        step("payees", say("Its members, or 1 until they are known"), 1, "IF(members>0,members,1)")
        known, answered = self._cash(formula.cash)
        self._by_worth(formula.design)
        if formula.needs_size:
            known, answered = f"AND({known},members>0)", False
        ask = (
            say("give its members, adults and prices") if formula.cash else say("give its members")
        )
        return Live(
            f'IF({known},transfer,"{ask}")',
            self.blank.transfers(formula.level)[0] if answered else ask,
        )

    def _top_up(self, residual: str, value: Floats | float) -> str:
        exponent = np.clip(
            self.blank.centre + self.blank.spread * value, -LARGEST_EXPONENT, LARGEST_EXPONENT
        )
        meaning = self.say(
            "The consumption assumed: exp(centre + spread × {residual}) − log_offset",
            residual=residual,
        )
        self.step(
            "assumed",
            meaning,
            np.exp(exponent) - self.formula.offset,
            f"{_exp(f'centre+spread*{residual}')}-log_offset",
        )
        return "MEDIAN(0,poverty_line,poverty_line-assumed)"

    def _cash(self, cash: Cash | None) -> tuple[str, bool]:
        """Gives the test of whether it is known, and that test's result on a blank card."""
        say, questions = self.say, self.questions
        meaning = say("The cash a person that raises its consumption by one unit")
        if cash is None:
            self.step("cash", meaning, 1)
            return "TRUE", True
        index = f"{cash.scale!r}" + (
            f"*N({questions.understood(cash.prices)})" if cash.prices else ""
        )
        if cash.table:
            sheet = Sheet(self.book.workbook, say("Prices"), (14, *[28] * len(cash.places)))
            sheet.add(say("Price index"), *cash.places, **HEADING)
            for place in cash.table:
                pairs = zip(cash.places, place.answers, strict=True)
                sheet.add(
                    place.index,
                    *map(self.book.words.label, place.answers),
                    *(questions.places[name][answer] for name, answer in pairs),
                )
            letters = "BCDEFG"[len(cash.places) :][: len(cash.places)]
            sheet.cells.set_column(f"{letters[0]}:{letters[-1]}", options={"hidden": True})
            here = "*".join(
                f"({sheet.name}{c}2:{c}{sheet.last}={questions.understood(name)})"
                for c, name in zip(letters, cash.places, strict=True)
            )
            listed = f"SUMPRODUCT({here}*{sheet.name}A2:A{sheet.last})"
            index = f"IF(SUMPRODUCT(1*{here})>0,{listed},{index})"
        adults = f"*N({questions.understood(cash.adults)})/payees" if cash.adults else ""
        given = np.nan_to_num(self.blank.cash)
        self.step(
            "needs",
            say("Its price index, times its adult equivalents for each member"),
            given,
            index + adults,
        )
        self.blank = replace(self.blank, cash=np.maximum(given, cash.low))
        self.step("cash", meaning, self.blank.cash, f"MEDIAN({cash.low!r},{cash.high!r},needs)")
        return "cash=needs", bool(given[0])

    def _by_worth(self, menu: Menu | None) -> None:
        step, say, blank, residuals = self.step, self.say, self.blank, self.formula.residuals or ()
        sheet = Sheet(self.book.workbook, say("Chances"), (16, 16, 16, 16))
        sheet.add(say("Log-odds"), say("Residual"), say("Slope"), **HEADING)
        for row in zip(
            LOG_ODDS, residuals, [*np.diff(residuals) / np.diff(LOG_ODDS), 1], strict=True
        ):
            sheet.add(*row)
        odds, errors, slopes = (f"{sheet.name}{c}2:{c}{sheet.last}" for c in "ABC")

        def along(x: str, xs: str, ys: str, operator: str) -> str:
            return (
                f"LOOKUP({x},{xs},{ys})+({x}-LOOKUP({x},{xs})){operator}LOOKUP({x},{xs},{slopes})"
            )

        least = np.exp(np.clip(self.formula.level, -LARGEST_EXPONENT, LARGEST_EXPONENT))
        chance = np.minimum(least * blank.cash, 1 - 1e-12)
        residual = blank.residual_at(chance)
        step(
            "least_worth",
            say("The least poverty gap that one more coin must be expected to close"),
            least,
            _exp("rule_level"),
        )
        step(
            "chance",
            say("The chance of staying poor at which a coin is worth that"),
            chance,
            "MIN(least_worth*cash,1-1E-12)",
        )
        log_odds = f"MAX(LN(chance/(1-chance)),-{LARGEST_EXPONENT})"
        step(
            "residual",
            say("The residual with that chance of a lower one"),
            residual,
            along(log_odds, odds, errors, "*"),
        )
        free = blank.cash * blank.top_up(residual) * (least * blank.cash < 1)
        top_up = f"IF(least_worth*cash>=1,0,cash*{self._top_up('residual', residual)})"
        step(
            "top_up" if menu else "transfer",
            say("The cash that tops that up to the line"),
            free,
            top_up,
        )
        if menu is None:
            return

        low, high = self._neighbours(menu, free)
        useful = np.clip(self.formula.line * blank.cash - low, 0, high - low)
        step(
            "useful",
            say("The part of the difference that could close a gap"),
            useful,
            "MEDIAN(0,above-below,poverty_line*cash-below)",
        )
        sheet.add()
        first = 1 + sheet.add(
            say("Part of the way"),
            say("Weight"),
            say("Residual"),
            say("Chance of poverty"),
            **HEADING,
        )
        for row, (point, weight) in enumerate(NODES, first):
            needed, paid = f"MAX(poverty_line-(below+A{row}*useful)/cash,0)", low + point * useful
            error = f"MEDIAN(MIN({errors}),MAX({errors}),(LN({needed}+log_offset)-centre)/spread)"
            value = blank.residuals(np.maximum(self.formula.line - paid / blank.cash, 0))[0]
            poor = Live(
                f"1/(1+EXP(-({along(f'C{row}', errors, odds, '/')})))", blank.chance_poor(paid)[0]
            )
            sheet.add(point, weight, Live(error, np.clip(value, residuals[0], residuals[-1])), poor)
        mean = f"SUMPRODUCT({sheet.name}B{first}:B{sheet.last},{sheet.name}D{first}:D{sheet.last})"
        step(
            "worth",
            say("The gap that each coin of the difference is expected to close"),
            blank.worth(low, high),
            f"IF(above>below,{mean}*useful/(above-below)/cash,0)",
        )
        step(
            "transfer",
            say("The higher payment if it is worth enough, or else the lower"),
            blank.transfers(self.formula.level),
            "IF(worth>=least_worth,above,below)",
        )

    def _neighbours(self, menu: Menu, free: Floats) -> tuple[Floats, Floats]:
        step, say, one = self.step, self.say, np.ones(1)

        def a_person(daily: Daily) -> str:
            return f"{daily.value!r}/payees" if daily.per == "household" else repr(daily.value)

        def rounded(x: str, lift: float = 0.0) -> str:
            return f"INT({x}/coin+{lift + SLACK!r})*coin" if menu.rounding else x

        if menu.rounding:
            step(
                "coin",
                say("The rounding, a person a day"),
                menu.rounding.value,
                a_person(menu.rounding),
            )
        (least, most), ceilings = menu.limits(one), filter(None, (menu.maximum, menu.household_cap))
        ceiling = ",".join(rounded(a_person(limit)) for limit in ceilings)
        if ceiling:
            step("most", say("The most that may be paid, a person a day"), most, f"MIN({ceiling})")
        floor = f"-({rounded(f'-{a_person(menu.minimum)}')})" if menu.minimum else "0"
        under = ",most" if ceiling else ""
        step(
            "least",
            say("The least that may be paid, if anything is"),
            least,
            f"MIN({floor}{under})",
        )
        held = f"MIN(MAX(top_up,least){under})"
        below, above = f"IF(top_up<least,0,{rounded(held)})", f"-({rounded(f'-{held}')})"
        if menu.amounts:
            first = self.book.rule.last + 1
            for number, (value, option) in enumerate(
                zip(menu.amounts, menu.options(one)[1:], strict=True), 1
            ):
                stated = rounded(a_person(Daily(value=value, per=menu.per)), 0.5)
                last = step(
                    f"amount_{number}",
                    say("A payment on offer, a person a day"),
                    option,
                    f"MIN(MAX({stated},least){under})",
                )
            offers = f"B{first}:B{last}"
            below = f"SUMPRODUCT(MAX(({offers}<=top_up)*{offers}))"
            above = f"INDEX({offers},MIN(SUMPRODUCT(1*({offers}<top_up))+1,ROWS({offers})))"
        low, high = menu.neighbours(free, one)
        step("below", say("The payment allowed next below the top-up"), low, below)
        step("above", say("The payment allowed next above it"), high, f"IF(top_up>0,{above},0)")
        return low, high

"""The explorer and the tables, worked by keyboard."""

from pathlib import Path

import pandas as pd
import pytest

from povlib import formats

expect = pytest.importorskip("playwright.sync_api").expect

RESULTS = Path(__file__).parents[2] / "book" / "results"
CHART = '[data-part="chart"]'


def stored(study, target):
    table = pd.read_csv(RESULTS / "countries" / study / "targets.csv")
    return table[table["target"] == target].set_index("policy")


def figures(page, policy):
    return page.locator(f'tr[data-policy="{policy}"] td > span').all_inner_texts()


def point(page, policy):
    """Where the chart marks a policy's cost at the target, if it does."""
    page.wait_for_selector(f"{CHART} .scatterlayer .trace", state="attached")
    marks = page.eval_on_selector(CHART, "chart => chart.data.map(t => [t.name, [t.x[0], t.y[0]]])")
    return dict(marks).get(f"{policy} at target")


def test_the_keyboard_changes_the_numbers_to_the_stored_ones(visit):
    page = visit("explorer.html")
    togo = stored("tgo_2018", 0.01)
    assert figures(page, "gap")[0] == formats.dollars(togo.at["gap", "usd_per_year"])
    assert figures(page, "pmt")[0] == "unreachable"

    page.get_by_label("Country").focus()
    for key in ["B", "e", "Tab", "ArrowRight", "ArrowRight"]:
        page.keyboard.press(key)
    expect(page.get_by_role("status").filter(has_text="Benin 2018")).to_contain_text("down to 2% ")
    benin = stored("ben_2018", 0.02).dropna()
    gdp = pd.read_csv(RESULTS / "world/context.csv", index_col=[0, 1]).at[("BEN", 2018), "gdp"]
    for policy, row in benin.iterrows():
        usd = row["usd_per_year"]
        wanted = [formats.dollars(usd), formats.percent(usd / gdp), formats.per_day(row["cost"])]
        assert figures(page, policy) == wanted
    assert point(page, "gap") == pytest.approx([0.02, benin.at["gap", "usd_per_year"]])

    for key in ["Tab", "ArrowDown"]:
        page.keyboard.press(key)
    assert point(page, "gap") == pytest.approx([0.02, benin.at["gap", "usd_per_year"] / gdp])
    assert point(page, "rate") is None
    page.get_by_label("Rate-minimising", exact=True).press("Space")
    assert point(page, "rate") == pytest.approx([0.02, benin.at["rate", "usd_per_year"] / gdp])

    before = figures(page, "gap")
    page.reload()
    assert figures(page, "gap") == before


def test_a_strange_address_opens_the_usual_view(visit):
    page = visit("explorer.html?country=constructor&target=much&unit=none")
    expect(page.locator('[data-part="answer"]')).to_contain_text("Togo 2018")
    assert point(page, "gap")[0] == 0.01


def test_its_numbers_are_those_of_the_countrys_page(visit):
    page = visit("explorer.html?country=ner_2018")
    year, _, day = figures(page, "binary_gap")
    title = page.locator('tr[data-policy="binary_gap"] th').inner_text().strip()
    row = visit("countries/ner_2018.html").locator("tr", has_text=title).first.inner_text()
    assert f"{year} (" in row and f"{day} (" in row


def test_the_front_page_answers_in_its_first_screen(visit):
    page = visit("index.html")
    for part in (page.locator(".pov-lead"), page.locator("img.pov-figure")):
        expect(part).to_be_in_viewport(ratio=1)
    expect(page.get_by_text("Roshni Sahoo")).to_be_in_viewport()
    expect(page.locator(".bd-sidebar-primary").get_by_text("Explore the costs")).to_be_in_viewport()


def test_a_table_sorts_by_keyboard_and_offers_its_data(visit):
    page = visit("index.html")
    with page.expect_download() as saved:
        page.get_by_text("countries.csv").press("Enter")
    costs = pd.read_csv(saved.value.path()).sort_values("usd_per_year", ascending=False)
    for _ in range(2):
        page.get_by_role("button", name="Measured here").press("Enter")
    assert page.locator("[data-sortable] tbody th").all_inner_texts() == costs["title"].tolist()


def test_a_phone_can_open_the_contents(visit):
    page = visit("explorer.html", width=390)
    page.locator("button.primary-toggle:visible").first.click()
    page.locator("a.reference:visible", has_text="References").first.click()
    page.wait_for_url("**/references.html")

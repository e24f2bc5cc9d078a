"""The front page and the book's frame, as a reader works them."""

import pandas as pd
import pytest

expect = pytest.importorskip("playwright.sync_api").expect


def test_the_front_page_answers_in_its_first_screen(visit):
    page = visit("index.html")
    for part in (page.locator(".pov-lead"), page.locator("img.pov-figure")):
        expect(part).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("link", name="Sahoo, Blumenstock")).to_be_in_viewport()
    expect(page.locator(".bd-sidebar-primary").get_by_text("Explore the costs")).to_be_in_viewport()


def test_a_table_sorts_by_keyboard_and_offers_its_data(visit):
    page = visit("chapters/together.html")
    with page.expect_download() as saved:
        page.get_by_role("link", name="(countries.csv").press("Enter")
    costs = pd.read_csv(saved.value.path()).sort_values("usd_per_year", ascending=False)
    for _ in range(2):
        page.get_by_role("button", name="A year").press("Enter")
    assert page.locator("[data-sortable] tbody th").all_inner_texts() == costs["title"].tolist()


def test_a_phone_can_open_the_contents(visit):
    page = visit("explorer.html", width=390)
    page.locator("button.primary-toggle:visible").first.click()
    page.locator("a.reference:visible", has_text="Sources").first.click()
    page.wait_for_url("**/references.html")

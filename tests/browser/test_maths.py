"""Formulas are set only near the screen. Links, screen readers and print must not suffer."""

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from . import driver

CHAPTER = "book/2_hunting_cooperation.html"
# A browser that cannot keep the reader's place gets every section laid out; see book.css.
NO_ANCHORING = "overflow-anchor: none; content-visibility: visible !important"
UNSET = "article .math:not(:has(mjx-container))"
UNSET_ON_SCREEN = f"""() => [...document.querySelectorAll("{UNSET}")].filter((formula) => {{
    const {{ top, bottom }} = formula.getBoundingClientRect();
    const shown = formula.checkVisibility({{ visibilityProperty: true }});
    return shown && bottom > 0 && top < innerHeight;
}}).length"""


@pytest.fixture
def chapter(site):
    return (site / CHAPTER).as_uri()


def wait_for_the_screen(page):
    page.wait_for_function(f"({UNSET_ON_SCREEN})() === 0")
    page.wait_for_timeout(500)  # for what is set just off the screen
    driver.settle(page)


@pytest.mark.parametrize("style", ["", NO_ANCHORING], ids=["as in Chrome", "as in Safari"])
def test_a_link_lands_on_its_target_with_the_formulas_round_it_set(open_page, site, chapter, style):
    article = BeautifulSoup((site / CHAPTER).read_text("utf-8"), "html.parser").article
    target = article.select(".proof[id]")[-1]["id"]
    page = open_page(chapter, **driver.PHONE)
    page.add_style_tag(content=f"* {{ {style} }}")
    assert page.locator(f"[id='{target}'] mjx-container").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.evaluate("(target) => (location.hash = target)", target)
    wait_for_the_screen(page)
    assert 0 <= page.locator(":target").bounding_box()["y"] < 150
    assert page.locator(":target mjx-assistive-mml > math").count() > 0


@pytest.mark.parametrize("entry", [5, 7, 9])
def test_the_contents_lead_to_a_section_whose_neighbours_are_not_laid_out_yet(
    open_page, chapter, entry
):
    page = open_page(chapter)
    page.locator(".bd-toc-nav .toc-h2 > a").nth(entry).click()
    wait_for_the_screen(page)
    assert 0 <= page.locator(":target").bounding_box()["y"] < 150


def test_a_link_to_a_figure_far_down_the_page_lands_on_it(open_page, chapter):
    page = open_page(f"{chapter}#figure=3&set=kappa,4.3", **driver.PHONE)
    figure = page.locator(".predprey-explorer").nth(2)
    driver.drawn(figure)
    wait_for_the_screen(page)
    expect(figure.locator(".plane")).to_be_in_viewport(ratio=1)
    expect(figure.locator(".value")).to_have_text("4.3")


def test_a_screen_reader_finds_the_tex_and_can_have_all_of_it_set(open_page, chapter):
    page = open_page(chapter)
    assert "\\" in page.locator(UNSET).last.text_content()
    page.get_by_role("button", name="Prepare all the mathematics").press("Enter")
    assert page.locator(UNSET).count() == 0


def test_print_sets_every_formula(open_page, chapter):
    page = open_page(chapter)
    assert page.locator(UNSET).count() > 100
    page.pdf(page_ranges="1")
    assert page.locator(UNSET).count() == 0

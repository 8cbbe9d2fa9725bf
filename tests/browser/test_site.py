"""The site as a whole: its front page, menu, search and stills."""

import pytest
from playwright.sync_api import expect

from . import driver

NOTEBOOKS = sorted(driver.ROOT.glob("book/*.ipynb"))
every_notebook = pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)


@pytest.fixture
def front(site):
    return (site / f"{driver.PAGES[0]}.html").as_uri()


def test_the_index_leads_to_a_live_figure_on_the_first_screen_or_just_below(open_page, site, front):
    assert f'url={driver.PAGES[0]}.html"' in (site / "index.html").read_text()
    for options in ({}, driver.PHONE):
        page = open_page(front, **options)
        top = page.locator(".predprey-live").first.bounding_box()["y"]
        assert top < 1.5 * page.viewport_size["height"]


def test_the_menu_opens_on_a_phone(open_page, front):
    page = open_page(front, **driver.PHONE)
    link = page.locator(f".bd-sidebar-primary a[href='{NOTEBOOKS[0].stem}.html']")
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").tap()
    link.tap()
    page.wait_for_url(f"**/{NOTEBOOKS[0].stem}.html")


def test_back_to_top_gives_way_to_a_live_figure(open_page, front):
    page = open_page(front, reduced_motion="reduce", **driver.PHONE)
    button, preset = page.locator("#pst-back-to-top"), page.locator(".preset").first
    # The theme shows the button when the reader scrolls up.
    for top in ("document.body.scrollHeight", "scrollY - 20"):
        page.evaluate(f"scrollTo(0, {top})")
        driver.settle(page)
    expect(button).to_be_visible()
    page.mouse.wheel(0, preset.bounding_box()["y"] - button.bounding_box()["y"])
    expect(preset).to_be_in_viewport()
    expect(button).to_be_hidden(timeout=10_000)
    assert button.evaluate("(button) => button.style.display") == "block"


@pytest.mark.parametrize(
    ("options", "bar"),
    [({}, ".bd-sidebar-primary"), (driver.PHONE, ".bd-header-article")],
    ids=["desktop", "phone"],
)
def test_search_finds_a_chapter(open_page, front, options, bar):
    page = open_page(front, **options)
    page.locator(f"{bar} .search-button__button").click()
    page.locator("input[type=search]:visible").fill("functional response")
    page.keyboard.press("Enter")
    expect(page.locator(f"#search-results a[href*='{NOTEBOOKS[0].stem}']").first).to_be_visible()


@every_notebook
def test_without_javascript_each_figure_is_a_still(open_page, site, notebook):
    url = (site / "book" / f"{notebook.stem}.html").as_uri()
    page = open_page(url, java_script_enabled=False)
    figures = page.locator(".predprey-explorer").count()
    assert page.locator(".predprey-explorer > img:visible").count() == figures > 0
    assert page.locator(".predprey-live").count() == 0


def test_a_figure_links_to_the_sandbox_with_its_model_sliders_and_start(open_page, front):
    page = open_page(front)
    page.get_by_role("button", name="Boom and crash").click()
    driver.drawn(page)
    findings = page.locator(".equilibria, .curves, .status").all_inner_texts()
    page.get_by_role("link", name="Edit in the sandbox").click()
    page.wait_for_url(lambda url: "/sandbox.html#" in url)
    page.locator(".plane").scroll_into_view_if_needed()
    driver.drawn(page)
    assert page.locator(".equilibria, .curves, .status").all_inner_texts() == findings
    expect(page.get_by_label("Equation for v")).to_have_value("dv/dt = gamma*v*(u/(h + u) - delta)")


def test_a_slider_keeps_the_arrow_keys_and_leaves_the_others_to_the_theme(open_page, front):
    page = open_page(front)
    page.evaluate("window.keys = []; addEventListener('keydown', (e) => keys.push(e.key), true)")
    slider = page.get_by_role("slider").first
    before = float(slider.input_value())
    slider.press("ArrowRight")
    assert float(slider.input_value()) > before
    slider.press("Control+k")
    expect(page.locator("input[type=search]:focus")).to_be_visible()
    assert page.evaluate("keys") == ["Control", "k"]


def test_a_figure_that_may_not_fill_the_screen_fills_the_window(open_page, site):
    page = open_page((site / "book" / f"{NOTEBOOKS[0].stem}.html").as_uri(), **driver.PHONE)
    figure = page.locator("section section .predprey-live").first
    figure.evaluate("(figure) => figure.scrollIntoView({ behavior: 'instant' })")
    assert driver.fill_window(page, figure) == [0, 0, *page.viewport_size.values()]
    page.keyboard.press("Escape")
    expect(figure.get_by_role("button", name="Full screen", exact=True)).to_be_visible()
    assert figure.bounding_box()["x"] > 0


@pytest.mark.parametrize("notebook", NOTEBOOKS[:5], ids=lambda path: path.stem)
def test_each_chapter_has_a_live_bifurcation_diagram(site, notebook):
    assert "&quot;strokes&quot;" in (site / "book" / f"{notebook.stem}.html").read_text("utf-8")

import os

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from predprey._explore.scripts import bundle
from predprey._explore.setup import Case, Setup
from predprey._explore.spec import spec
from predprey._model import shown_field

from . import driver

expect.set_options(timeout=60_000)
SOLVE = """([spec, values, wanted, start]) => {
    const scene = finish(solving.stage(spec)(values));
    if (wanted === "orbit") return finish(scene.orbit(start));
    if (["cycles", "separatrices", "basins"].includes(wanted)) finish(scene.findCurves());
    if (wanted !== "basins") return scene.curves?.[wanted] ?? scene[wanted];
    finish(scene.findBasins());
    return { ...scene.basins, cells: scene.basins.cells.join(" ") };
}"""
FINISH = """(work) => {
    for (;;) {
        const { done, value } = work.next();
        if (done) return value;
    }
}"""


# Playwright holds the event loop, so it must be gone before other tests start a kernel.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        chromium = driver.launch(playwright)
        if chromium is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(driver.NO_CHROMIUM)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def site():
    if not (driver.SITE / "index.html").is_file():
        pytest.fail("the site is not built: run `make book`")
    return driver.SITE


@pytest.fixture
def open_page(browser):
    """Opens pages, and fails the test if one logs an error or asks for another machine."""
    visits = []

    def open_page(url, **options):
        visits.append(driver.visit(browser, url, **options))
        return visits[-1].page

    yield open_page
    for seen in visits:
        seen.page.close()
    assert [problem for seen in visits for problem in seen.errors + seen.remote] == []


@pytest.fixture
def open_figure(open_page, tmp_path):
    """Opens a page that holds one live figure, and waits until it is drawn."""

    def open_figure(model, ranges, device=None, **options):
        figure = driver.bare_figure(model, ranges, **options)
        page = open_page(driver.bare_page(tmp_path, figure), **device or {})
        driver.drawn(page)
        return page

    return open_figure


@pytest.fixture(scope="module")
def scripts(browser):
    """A blank page with the scripts that solve and those that read, and no figure."""
    page = browser.new_page()
    parts = {"solving": "solving/scene.js", "reading": "sandbox/model.js"}
    code = "".join(f"window.{name} = {bundle(path)};" for name, path in parts.items())
    page.add_script_tag(content=f"{code} window.finish = {FINISH};")
    return page


@pytest.fixture
def solve(scripts):
    """What the page finds: "equilibria", "nullclines", "cycles", an "orbit", and so on."""

    def solve(model, wanted, start=None, until=100, values=None):
        field = shown_field(model)
        given = spec(Setup(Case(field, np.mean(field.box, axis=1)), until, {}, {}))
        return scripts.evaluate(SOLVE, [given, values or given["values"], wanted, start])

    return solve

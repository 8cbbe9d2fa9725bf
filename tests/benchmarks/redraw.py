"""How long a live figure takes to redraw when a slider moves, on the site and in JupyterLab.

Each model of the book runs to t = 100, or for 100 steps, while an arrow key moves its first
parameter 30 times within 5% of its own value. On the site each has a section of chapter 5's page.
Chromium draws frames as fast as it can paint them, with one move in each, so the time from one
frame to the next holds the solving, the layout and the painting.

A shared machine's speed drifts. So each model is timed in the first release's page, in today's and
in JupyterLab in turn, and that round is made nine times. The book's own figures, whose orbits are
often longer, are then timed in their pages.
"""

import statistics
import tempfile
from pathlib import Path

from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import Browser, ElementHandle, Page, sync_playwright

import predprey as pp
from browser import driver, lab
from released import archive
from released.record_figures import near_its_first_parameter

from .loading import released_site

ROUNDS = 9  # with few, the slowest model is whichever was timed at a busy moment
ARTICLE = '<article class="bd-article">'
UNPACED = ["--disable-frame-rate-limit", "--disable-gpu-vsync"]
DRAG = """async (slider, key) => {
    const times = [];
    for (let k = 0; k <= 30; k++) {
        await new Promise(requestAnimationFrame);
        times.push(performance.now());
        slider.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
    }
    return times.slice(1).map((time, k) => time - times[k]);
}"""
TO_THE_FAR_END = "({ min, max, value }) => (max - value > value - min ? 'ArrowRight' : 'ArrowLeft')"
PICTURE = "(figure) => figure.querySelector('.plots').innerHTML"
AT_REST = "(figure) => !figure.matches('[aria-busy=true], :has([aria-busy=true])')"


def _drag(page: Page, figure: ElementHandle, slider: ElementHandle, key: str) -> list[float]:
    """The milliseconds from each frame to the next."""
    figure.evaluate("(figure) => figure.scrollIntoView({ block: 'center', behavior: 'instant' })")
    driver.settle(page)
    page.wait_for_function(AT_REST, arg=figure)
    before = figure.evaluate(PICTURE)
    times = slider.evaluate(DRAG, key)
    if figure.evaluate(PICTURE) == before:
        raise RuntimeError("A slider did not move its figure.")
    page.wait_for_function(AT_REST, arg=figure)
    return times


def _chapter_with(browser: Browser, site: Path, figures: list[str], path: Path) -> Page:
    (chapter,) = site.glob("book/5_*.html")
    text = chapter.read_text("utf-8").replace("<head>", f'<head><base href="{chapter.as_uri()}">')
    sections = "".join(f"<section>{figure}</section>" for figure in figures)
    text = text.replace(ARTICLE, f"{ARTICLE}<section>{sections}</section>")
    path.write_text(text, "utf-8")
    return driver.visit(browser, path.as_uri()).page


def _times(browser: Browser, folder: Path) -> dict[str, dict[str, float]]:
    """By place and model, the median milliseconds."""
    old = archive.recorded(released_site().parents[1], "record_figures.py")
    ranges = {name: near_its_first_parameter(getattr(pp.models, name)) for name in old}
    new = [driver.bare_figure(getattr(pp.models, n), ranges[n], until=100) for n in ranges]
    then = _chapter_with(browser, released_site(), list(old.values()), folder / "then.html")
    now = _chapter_with(browser, driver.SITE, new, folder / "now.html")

    calls = [f"pp.explore(pp.models.{name}, until=100, **{ranges[name]})" for name in ranges]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    cells = list(map(new_code_cell, ["import predprey as pp", *calls]))
    with (
        lab.running(browser, folder, folder) as notebook,
        lab.opened(notebook, new_notebook(cells=cells, metadata=kernel), folder / "a.ipynb"),
    ):
        lab.run_all(notebook)
        places = {
            "first release": (then, ".predprey-explorer", ".predprey-explorer input"),
            "site": (now, ".predprey-live", ".predprey-live input"),
            "notebook": (notebook, ".predprey-live", ".noUi-handle"),
        }
        notebook.locator(".predprey-live").nth(len(ranges) - 1).wait_for(state="attached")
        found = {
            place: (page, *map(page.query_selector_all, selectors))
            for place, (page, *selectors) in places.items()
        }
        times = {place: {name: [] for name in ranges} for place in places}
        for turn in range(ROUNDS):
            for k, name in enumerate(ranges):
                for place, (page, figures, sliders) in found.items():
                    key = "ArrowLeft" if turn % 2 else "ArrowRight"
                    times[place][name] += _drag(page, figures[k], sliders[k], key)
    return {
        place: {name: statistics.median(frames) for name, frames in models.items()}
        for place, models in times.items()
    }


def _own_figures(browser: Browser) -> dict[str, float]:
    """By page and number, the median milliseconds."""
    found = {}
    for name in driver.PAGES:
        path = driver.SITE / f"{name}.html"
        if "data-spec" in path.read_text("utf-8"):
            page = driver.visit(browser, path.as_uri()).page
            for k, figure in enumerate(page.query_selector_all(".predprey-live")):
                found[f"{path.stem} {k + 1}"] = page, figure, figure.query_selector("input")
    times = {name: [] for name in found}
    for _ in range(ROUNDS):
        for name, (page, figure, slider) in found.items():
            times[name] += _drag(page, figure, slider, slider.evaluate(TO_THE_FAR_END))
    return {name: statistics.median(frames) for name, frames in times.items()}


def measure() -> dict[str, float]:
    """For the middle model and for the worst: milliseconds, and ratios to the first release."""
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = driver.launch(playwright, UNPACED)
        if browser is None:
            raise RuntimeError(driver.NO_CHROMIUM)
        times = _times(browser, Path(folder))
        times["book"] = _own_figures(browser)
    figures = {}
    for place, medians in times.items():
        slowest = max(medians, key=medians.__getitem__)
        figures[f"{place}, middle model, ms"] = statistics.median(medians.values())
        figures[f"{place}, {slowest}, ms"] = medians[slowest]
    for place in ("site", "notebook"):
        gains = [times["first release"][name] / now for name, now in times[place].items()]
        figures[f"{place}, times faster, middle"] = statistics.median(gains)
        figures[f"{place}, times faster, least"] = min(gains)
    return figures

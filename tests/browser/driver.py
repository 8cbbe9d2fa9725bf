"""Start Chromium and open pages in it, for the browser tests, the PDF and a benchmark."""

import html
import json
import re
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import Browser, Locator, Page, Playwright

from predprey._explore.page import whole_page
from predprey._explore.setup import read_setup
from predprey._explore.spec import spec

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build" / "html"
PAGES = re.findall(r"(?:root|file): (\S+)", (ROOT / "_toc.yml").read_text())
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True}
NO_CHROMIUM = (
    "no Chromium: run `apt-get install chromium` or `.venv/bin/playwright install chromium`"
)


def launch(playwright: Playwright, flags: list[str] | None = None) -> Browser | None:
    names = ["chromium", "google-chrome", "chromium-browser", playwright.chromium.executable_path]
    found = next(filter(None, map(shutil.which, names)), None)
    return playwright.chromium.launch(executable_path=found, args=flags) if found else None


@dataclass
class Visit:
    """A page, with its errors and the requests for other machines that were stopped."""

    page: Page
    errors: list[str] = field(default_factory=list)
    remote: list[str] = field(default_factory=list)


def visit(browser: Browser, url: str, timeout: float = 120_000, **options) -> Visit:
    def is_remote(address):
        return urlsplit(address).hostname not in (None, "127.0.0.1")

    def stop(route):
        seen.remote.append(route.request.url)
        route.abort()

    page = browser.new_page(**options)
    page.set_default_timeout(timeout)
    seen = Visit(page)
    page.route(is_remote, stop)
    page.on("pageerror", lambda error: seen.errors.append(str(error)))
    page.on("console", lambda line: line.type == "error" and seen.errors.append(line.text))
    page.goto(url)
    if options.get("java_script_enabled", True):
        page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
        settle(page)
    return seen


def settle(page: Page) -> None:
    """Wait for the fonts, and for whatever a change of size redraws."""
    page.evaluate("""async () => {
        await document.fonts.ready;
        for (let k = 0; k < 3; k++) await new Promise(requestAnimationFrame);
    }""")


def unfold(page: Page) -> None:
    """Open all that is folded, and prepare what is far from the screen too."""
    page.evaluate("""() => {
        document.querySelectorAll("article details").forEach((d) => (d.open = true));
        document.querySelectorAll(".toggle-hidden > .admonition-title").forEach((t) => t.click());
        document.querySelector("article")?.classList.add("predprey-whole");
        document.querySelector(".predprey-set-all")?.click();
    }""")
    page.wait_for_function("document.getAnimations().length === 0")
    settle(page)


def drawn(place: Page | Locator) -> None:
    """Wait until the live figure there has drawn its slow layers too."""
    place.locator(".predprey-live[aria-busy=false]").wait_for()


def fill_window(page: Page, figure: Locator) -> list[float]:
    """Ask for the full screen and be refused, as on an iPhone. Gives the figure's box."""
    figure.evaluate("(figure) => (figure.requestFullscreen = () => Promise.reject(new Error()))")
    figure.get_by_role("button", name="Full screen").click()
    settle(page)
    return list(figure.bounding_box().values())


def bare_page(folder: Path, body: str) -> str:
    """The address of a page that holds `body` and the live figure's own files, with no theme."""
    path = folder / "figure.html"
    path.write_text(whole_page("Figure", body), encoding="utf-8")
    return path.as_uri()


def bare_figure(model, ranges, **options) -> str:
    """A live figure without its still, which is slow to draw."""
    packed = json.dumps(spec(read_setup(model, ranges, **options)))
    return f'<div class="predprey-explorer" data-spec="{html.escape(packed)}"></div>'

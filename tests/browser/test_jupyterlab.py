"""The notebooks in real JupyterLab: their prose renders, and the live figure works there."""

import re
import time

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect

import predprey as pp

from . import driver, lab

NOTEBOOKS = sorted(driver.ROOT.glob("book/*.ipynb"))
KERNEL = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
EXPLORE = """
import predprey as pp
presets = {"Hopf": {"delta": 1/3}}
pp.explore(pp.models.type_two, delta=(0.1, 0.8), h=(0.1, 1), start=(0.5, 0.3), presets=presets)
"""


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    return tmp_path_factory.mktemp("notebooks")


@pytest.fixture(scope="module")
def page(browser, served, tmp_path_factory):
    with lab.running(browser, tmp_path_factory.mktemp("jupyter"), served) as page:
        yield page


@pytest.fixture(scope="module")
def eager_page(browser, served, tmp_path_factory):
    """By default cells are added a few at a time, which makes a whole chapter slow to render."""
    home = tmp_path_factory.mktemp("jupyter")
    with lab.running(browser, home, served, windowingMode="none") as page:
        yield page


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_prose_renders_and_a_slider_changes_its_figure(eager_page, served, path):
    """All of the prose, and the code up to the first explorer; nbval runs the rest."""
    page, notebook = eager_page, nbformat.read(path, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    first = next(i for i, cell in enumerate(code) if "pp.explore(" in cell.source)
    notebook.cells = [cell for cell in notebook.cells if cell not in code[first + 1 :]]
    with lab.opened(page, notebook, served / path.name):
        page.wait_for_function("!document.querySelector('.jp-MarkdownCell:not(:has(.myst))')")
        assert page.locator(".myst .katex").count() > 0
        texts = page.locator(".jp-MarkdownCell .myst").all_text_contents()
        assert len(texts) == sum(cell.cell_type == "markdown" for cell in notebook.cells)
        prose = "\n".join(texts)
        raw = r"Unknown (?:Directive|Role)|\{(?:exercise|solution|prf:|cite)|```|:::|\$"
        assert re.findall(f".{{0,40}}(?:{raw}).{{0,40}}", prose) == []

        lab.run_all(page)
        assert page.locator("[data-mime-type$='.stderr']").all_inner_texts() == []
        page.locator(".plane").focus()
        driver.drawn(page)
        orbit, handle = page.locator(".plane .orbit").first, page.locator(".noUi-handle").first
        before = orbit.get_attribute("d")
        at_top = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
        handle.press("PageDown" if at_top else "PageUp")
        expect(orbit).not_to_have_attribute("d", before)


def test_the_figure_is_the_sites_and_does_not_wait_for_the_kernel(page, served):
    cells = [new_code_cell(EXPLORE), new_code_cell("import time; time.sleep(600)")]
    with lab.opened(page, new_notebook(cells=cells, metadata=KERNEL), served / "busy.ipynb"):
        page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells'); }")
        driver.drawn(page)
        expect(page.locator(".curves")).to_contain_text("stable cycle of period 29.3")

        page.get_by_role("button", name="Hopf").click()
        expect(page.locator(".widget-readout").first).to_have_text("0.3330")
        driver.drawn(page)
        expect(page.locator(".equilibria")).to_contain_text("non-hyperbolic")
        page.locator(".noUi-handle").first.press("End")
        expect(page.locator(".equilibria")).to_contain_text("stable node at (1, 0)")

        page.locator(".plane").click(position={"x": 200, "y": 100})
        expect(page.locator(".plane .orbit")).to_have_count(2)
        before = page.locator(".predprey-live .status").inner_text()
        page.keyboard.press("ArrowDown")
        expect(page.locator(".predprey-live .status")).not_to_have_text(before)

        light = page.locator(".plane .orbit").last.evaluate("(p) => getComputedStyle(p).stroke")
        page.evaluate(
            "jupyterapp.commands.execute('apputils:change-theme', {theme: 'JupyterLab Dark'})"
        )
        expect(page.locator(".plane .orbit").last).not_to_have_css("stroke", light)


def test_the_kernel_learns_where_a_slider_came_to_rest(page, served):
    cells = [new_code_cell(EXPLORE)]
    ask = """async () => {
        const code = `import gc
raise SystemError([w.value for w in gc.get_objects() if type(w).__name__ == "Slider"])`;
        const reply = await panel.sessionContext.session.kernel.requestExecute({ code }).done;
        return reply.content.evalue;
    }"""
    with lab.opened(page, new_notebook(cells=cells, metadata=KERNEL), served / "idle.ipynb"):
        lab.run_all(page)
        driver.drawn(page)
        for key in ("Home", "End"):
            page.locator(".noUi-handle").first.press(key)
        deadline = time.monotonic() + 60
        while "0.8" not in page.evaluate(ask):
            assert time.monotonic() < deadline, "the kernel never heard of the move"


def test_three_variables_are_drawn_in_the_plane_that_the_reader_chooses(page, served):
    code = """import predprey as pp
pp.explore(pp.Flow({"x": "a - x", "y": "x - y", "z": "y - z"}, {"a": 1}), a=(0, 2), until=30)"""
    notebook = new_notebook(cells=[new_code_cell(code)], metadata=KERNEL)
    with lab.opened(page, notebook, served / "three.ipynb"):
        lab.run_all(page)
        driver.drawn(page)
        page.get_by_role("combobox", name="Up").press("ArrowDown")
        expect(page.locator(".plane .name")).to_have_text(["x", "z"])
        page.locator(".noUi-handle").press("End")
        expect(page.locator(".predprey-live .status")).to_contain_text("it is at (2, 2, 2)")


def test_a_figure_that_fills_the_window_takes_sliders_with_it(page, served):
    notebook = new_notebook(cells=[new_code_cell(EXPLORE)], metadata=KERNEL)
    with lab.opened(page, notebook, served / "full.ipynb"):
        lab.run_all(page)
        driver.drawn(page)
        figure = page.locator(".predprey-live")
        expect(figure.get_by_role("slider")).to_have_count(0)
        assert driver.fill_window(page, figure) == [0, 0, *page.viewport_size.values()]
        expect(figure.locator(".value").last).to_have_text(str(pp.models.type_two.params["h"]))
        figure.get_by_role("slider", name="δ").press("End")
        expect(figure.locator(".equilibria")).to_contain_text("stable node at (1, 0)")
        expect(page.locator(".widget-readout").first).to_have_text("0.8000")

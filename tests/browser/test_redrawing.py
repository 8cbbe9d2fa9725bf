"""A redraw changes only what differs, and leaves what a first drawing would."""

import functools
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import predprey as pp

from . import driver

PARTS = ".plots, .key"
# With the attributes in order, as that of setting them does not matter.
MARKUP = """(parts) => parts.map(function written(node) {
    if (node instanceof Text) return node.data;
    const attributes = [...node.attributes].map(({ name, value }) => `${name}=${value}`).sort();
    return [node.namespaceURI, node.tagName, attributes, [...node.childNodes].map(written)];
})"""
WATCH = """(node) => {
    window.changes = 0;
    const all = { attributes: true, characterData: true, childList: true, subtree: true };
    new MutationObserver((records) => (changes += records.length)).observe(node, all);
}"""


@pytest.fixture
def show(open_figure):
    return functools.partial(open_figure, until=50)


def test_no_trace_is_left_of_earlier_pictures(show):
    presets = {f"At {kappa}": {"kappa": kappa} for kappa in (2, 3, 5)}
    model, ranges = pp.models.cooperation, {"kappa": (2, 6)}
    page = show(model.with_params(kappa=5), ranges, presets=presets, start=(1, 1), basins=True)
    first = page.locator(PARTS).evaluate_all(MARKUP)
    pictures = []
    for name in presets:
        page.get_by_role("button", name=name).click()
        driver.drawn(page)
        pictures.append(page.locator(PARTS).evaluate_all(MARKUP))
    assert [picture == first for picture in pictures] == [False, False, True]


def test_what_a_move_does_not_change_is_left_alone(show):
    page = show(pp.models.type_two, {"delta": (0.4, 0.6)})
    page.locator(".plane .nullcline.variable-0").evaluate(WATCH)
    prey, predators = page.query_selector_all(".plane .nullcline")
    before = predators.get_attribute("d")
    page.get_by_role("slider").press("End")
    expect(page.locator(".plane .nullcline.variable-1")).not_to_have_attribute("d", before)
    assert prey.evaluate("(line) => line.isConnected") and page.evaluate("changes") == 0


def test_each_piece_of_a_nullcline_is_one_line(solve):
    window = {"x": (-2, 2), "y": (-2, 2)}
    model = pp.Flow({"x": "x^2 + y^2 - 1", "y": "x*y - 0.3"}, window=window)
    (circle,), hyperbola = (list(map(np.array, lines)) for lines in solve(model, "nullclines"))
    assert np.hypot(*np.diff(circle, axis=0).T).sum() == pytest.approx(2 * np.pi, rel=2e-3)
    assert sorted(np.unique(np.sign(piece)).tolist() for piece in hyperbola) == [[-1], [1]]


def test_the_arrows_point_along_the_flow(show):
    window = {"x": (-1, 1), "y": (-10, 10)}
    page = show(pp.Flow({"x": "-w*y/10", "y": "10*w*x"}, {"w": 1}, window), {"w": (1, 2)})
    frame = page.locator(".plane rect")
    size = 10 * np.array([float(frame.get_attribute(side)) for side in ("width", "height")])
    numbers = re.findall(r"-?\d+", page.locator(".plane .field").get_attribute("d"))
    # Each arrow is a shaft and two barbs, all drawn back from its tip.
    strokes = np.array(numbers, dtype=float).reshape(-1, 3, 2, 2)
    tips, shafts, barbs = strokes[:, 0, 0], strokes[:, 0, 1], strokes[:, 1:, 1]
    across, down = ((tips + shafts / 2) / size - 0.5).T
    along = np.column_stack([down, -across]) * size  # anticlockwise on the screen
    away = np.hypot(across, down) > 0.1
    assert away.sum() > 50
    along = along[away] / np.hypot(*along[away].T)[:, None]
    assert -shafts[away] / 120 == pytest.approx(along, abs=0.02)
    assert barbs.sum(axis=1) == pytest.approx(0.6 * shafts, abs=2)

"""Figures with no phase plane: models with more than two variables, or with time."""

import re

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe

import predprey as pp
from predprey._explore.setup import read_setup
from predprey._explore.spec import spec
from species import FOOD_CHAIN, TWO_PREDATORS

from . import driver
from .conftest import SOLVE
from .test_live_figure import TRACE, status

CHAIN, RIVALS = FOOD_CHAIN.with_params(b=3), TWO_PREDATORS
SEASONS = pp.Flow(
    {"x": "2*pi*(x*(1 - x) - f*y)", "y": "2*pi*y*(f - 1)"},
    {"s": 0.4},
    where={"f": "2*x/(0.4*(1 + s*sin(2*pi*t)) + x)"},
)
CORNER = pp.Flow(
    {"x": "x*(1 - x/4) - f*y", "y": "y*(f - 0.5 - z/5)", "z": "z*(min(y, 1)/5 - m)"},
    {"m": 0.15},
    where={"f": "min(x, 1)"},
)
MAP = pp.Map(
    {"x": "x*exp(r*(1 - x) - y)", "y": "3*x*(1 - exp(-y))*exp(-z)", "z": "2*y*(1 - exp(-z))"},
    {"r": 2},
)
# Each settles on a level of its own, and z = 1000 + 100 x all the way.
LEVELS = pp.Flow(
    {"x": "a - x", "y": "0.02 - y", "z": "1000 + 100*a - z"},
    {"a": 2},
    labels={"z": "<b id=bold>wolves</b>"},
)
START = (1, 0.01, 1100)


def page_orbit(scripts, model, start, until):
    given = spec(read_setup(model, dict.fromkeys(model.params, (0, 9)), start, 1))
    return scripts.evaluate(SOLVE, [given | {"until": until}, given["values"], "orbit", start])


@pytest.mark.parametrize(
    ("model", "start", "until"),
    [
        (CHAIN, [0.8, 0.2, 9], 300),
        (CHAIN.with_params(b=2.2), [0.8, 0.2, 9], 3000),
        (RIVALS, [0.5, 0.2, 0.1], 300),
        (RIVALS, [0.5, 0.2, 0], 100),
        (SEASONS, [0.33, 0.29], 60),
        (CORNER, [2, 0.5, 0.5], 60),
        (MAP, [0.5, 0.5, 0.2], 40),
    ],
    ids=["chaos", "food chain", "two predators", "one absent", "seasons", "corner", "map"],
)
def test_orbits_agree_with_pythons(scripts, model, start, until):
    found = page_orbit(scripts, model, start, until)
    assert found["t"][-1] == until
    expected = pp.simulate(model, start, times=found["t"]).states
    assert (abs(found["states"] - expected) <= 1e-3 * expected.max(axis=0)).all()


@pytest.mark.parametrize("pull", [1e3, 1e9, 1e12])
def test_the_points_between_a_stiff_flows_steps_lie_on_its_orbit(scripts, pull):
    equations = {"x": "k*(exp(cos(y)) - exp(x)) - sin(y)", "y": "1", "z": "-z"}
    model = pp.Flow(equations, {"k": pull}, {"x": (-2, 2), "y": (-2, 10), "z": (-2, 2)})
    found = page_orbit(scripts, model, [1, 0, 1], 10)
    t = np.array(found["t"])
    assert t[-1] == 10 and np.diff(t).min() > 0 and np.diff(t).max() < 0.01
    exact = np.column_stack([np.cos(t), t, np.exp(-t)])
    assert np.array(found["states"]) == pytest.approx(exact, abs=1e-4)


def test_a_long_chaotic_run_takes_under_half_of_the_steps_allowed(scripts):
    found = page_orbit(scripts, CHAIN, [0.8, 0.2, 9], 3000)
    assert found["ended"] == "" and len(found["t"]) < 10_000


@pytest.fixture
def show(open_figure):
    def show(model, ranges, start, device=None, **options):
        return open_figure(model, ranges, device, start=start, **{"until": 10} | options)

    return show


def start_of(page):
    return [float(text) for text in re.search(r"\((.*?)\)", status(page))[1].split(",")]


def names(page):
    return page.locator(".plane .name").all_text_contents()


def test_the_orbit_alone_is_drawn_in_the_chosen_plane_with_its_first_half_faint(show):
    window = {"x": (0, 3), "z": (1000, 1300)}
    page = show(LEVELS, {"a": (0, 5)}, START, until=2, plane=("z", "x"), window=window)
    assert names(page) == ["<b id=bold>wolves</b> z", "x"]
    halves = page.locator(".plane :is(.transient, .settled):not(.end)")
    early, late = np.array(halves.evaluate_all(TRACE, [window["z"], window["x"]]))
    assert [early[0, 1], late[0, 1]] == pytest.approx([1, 2 - np.exp(-1)], abs=0.01)
    assert late[:, 0] == pytest.approx(1000 + 100 * late[:, 1], abs=1)
    assert float(halves.first.evaluate("(path) => getComputedStyle(path).strokeOpacity")) < 0.5
    absent = ".nullcline, .field, .separatrix, .cycle, .basin, .point, #bold"
    assert page.locator(absent).count() == 0
    assert page.get_by_role("button", name="Shade basins").count() == 0
    assert "projection" in page.locator(".equilibria").inner_text()
    assert "x spans 1.63 to 1.86" in status(page)
    assert page.get_by_role("application", name="The orbit in z and x.").count() == 1


def test_a_tap_and_the_keys_move_the_shown_variables_and_keep_the_other(show):
    window = {"x": (0, 4), "z": (0, 2000)}
    page = show(LEVELS, {"a": (0, 5)}, START, driver.PHONE, plane=("z", "x"), window=window)
    frame = page.locator(".plane rect").evaluate("rect => rect.getBoundingClientRect().toJSON()")
    page.touchscreen.tap(frame["x"] + 0.25 * frame["width"], frame["y"] + 0.25 * frame["height"])
    x, y, z = start_of(page)
    assert [x, y, z] == pytest.approx([3, 0.01, 500], rel=0.02)
    for key in ("ArrowRight", "ArrowDown"):
        page.locator(".plane").press(key)
    assert start_of(page) == pytest.approx([x - 0.1, 0.01, z + 50])
    assert page.locator(".plane .former:not(.end)").count() == 1


def test_the_reader_chooses_the_plane_and_a_link_keeps_it(show, open_page):
    page = show(LEVELS, {"a": (0, 5)}, START)
    page.get_by_role("combobox", name="Up").press("ArrowDown")
    page.get_by_role("combobox", name="Across").select_option(index=2)  # so the two change places
    assert [name[-1] for name in names(page)] == ["z", "x"]
    rules = {"runOnly": ["select-name", "label", "color-contrast", "aria-allowed-attr"]}
    assert Axe().run(page, options=rules).violations_count == 0
    page.get_by_role("button", name="Copy link").click()
    other = open_page(page.url)
    driver.drawn(other)
    assert other.locator(".plots").inner_html() == page.locator(".plots").inner_html()
    assert other.get_by_role("combobox", name="Up").input_value() == "x"
    for plane in ("1,1", "0,3", "0.5,1", "2"):
        other.goto(page.url.partition("#")[0] + f"#figure=1&plane={plane}&basins=1")
        driver.drawn(other)
        assert names(other) == ["x", "y"]


def test_each_variable_is_read_off_a_strip_of_its_own(show):
    page = show(LEVELS, {"a": (0, 5)}, START, driver.PHONE)
    ticks = page.locator(".time text[text-anchor=end]").evaluate_all(
        "(all) => all.map((tick) => [Number(tick.textContent), tick.getAttribute('y') - 4])"
    )
    for i, ends in enumerate([(1, 2), (0.01, 0.02), (1100, 1200)]):
        values, heights = np.transpose(ticks[2 * i : 2 * i + 2])
        line = page.locator(f".time .variable-{i}").get_attribute("d")
        drawn = np.array(re.findall(r" (-?\d+)", line), dtype=float)[[0, -1]] / 10
        assert drawn == pytest.approx(np.interp(ends, values, heights), abs=0.2)
        assert drawn[0] - drawn[1] > 15


def test_an_axis_with_no_window_follows_the_orbit(show):
    page = show(LEVELS, {"a": (0, 5)}, START)
    page.get_by_role("slider").press("End")
    driver.drawn(page)
    frame, end = (page.locator(f".plane {part}").bounding_box() for part in ("rect", ".end"))
    assert 0.7 < (end["x"] - frame["x"]) / frame["width"] <= 1


def test_a_lone_variable_with_time_is_drawn_against_its_rate(show):
    model = pp.Flow({"x": "a*cos(t)"}, {"a": 1}, {"x": (-2, 2)})
    page = show(model, {"a": (0, 2)}, 0, until=4 * np.pi)
    assert names(page) == ["x", "rate of change dx/dt"]
    rates = [
        float(n.replace("−", "-"))
        for n in page.locator(".plane [text-anchor=end]").all_text_contents()
    ]
    (circle,) = page.locator(".plane .settled:not(.end)").evaluate_all(
        TRACE, [(-2, 2), (rates[0], rates[-1])]
    )
    assert np.hypot(*np.transpose(circle)) == pytest.approx(1, abs=0.02)
    assert page.get_by_role("combobox").count() == 0

"""One live figure, used by mouse, keyboard and touch."""

import itertools
import re
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import predprey as pp

from . import driver

BOXES = "(all) => all.map((node) => node.getBoundingClientRect())"
# Each drawn line of a kind, as the states at which it lies, read off the screen.
TRACE = """(lines, window) => lines.map((line) => {
    const frame = line.closest(".plane").querySelector("rect").getBoundingClientRect();
    return Array.from({ length: 40 }, (_, k) => {
        const at = line.getPointAtLength((k / 40) * line.getTotalLength());
        const { x, y } = at.matrixTransform(line.getScreenCTM());
        const shares = [(x - frame.left) / frame.width, (frame.bottom - y) / frame.height];
        return shares.map((share, i) => window[i][0] + share * (window[i][1] - window[i][0]));
    });
})"""


@pytest.fixture
def show(open_figure):
    def show(model, ranges, start=None, presets=None, extras=None, **options):
        given = {"start": start, "until": 50, "presets": presets} | (extras or {})
        return open_figure(model, ranges, options, **given)

    return show


@pytest.fixture
def type_two(show):
    presets = {"Hopf": {"delta": 1 / 3}, "Calm": {"delta": 0.5, "start": (0.2, 0.1)}}
    ranges = {"delta": (0.1, 0.8), "h": (0.1, 1)}
    return lambda **options: show(pp.models.type_two, ranges, (0.5, 0.3), presets, **options)


def values(page):
    return page.locator(".value").all_inner_texts()


def status(page):
    return page.get_by_role("status").inner_text()


def test_equilibria_are_named_while_a_slider_is_still_held(type_two):
    page = type_two()
    assert "unstable spiral at (0.125, 0.547)" in page.locator(".equilibria").inner_text()
    assert page.locator(".plane .point.stable").count() == 0
    box = page.get_by_role("slider", name="δ").bounding_box()
    page.mouse.move(box["x"] + 0.15 * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + box["height"] / 2, steps=5)
    assert float(values(page)[0]) == pytest.approx(0.45, abs=0.01)
    assert page.locator(".plane .kind").all_text_contents() == ["saddle", "stable spiral", "saddle"]
    assert page.locator(".plane .point.stable").count() == 1


def test_a_preset_is_exact_and_reset_undoes_it(type_two):
    page = type_two()
    page.get_by_role("slider", name="half-saturation h").press("End")
    page.get_by_role("button", name="Hopf").click()
    assert values(page) == ["0.333333", "0.5"]
    assert "non-hyperbolic" in page.locator(".equilibria").inner_text()
    page.get_by_role("button", name="Calm").click()
    assert "(0.2, 0.1)" in status(page)
    page.get_by_role("button", name="Reset").click()
    assert values(page) == ["0.2", "0.5"]
    assert "(0.5, 0.3)" in status(page)


def test_the_keyboard_reaches_the_start_the_sliders_and_the_presets(type_two):
    page = type_two()
    for key in ["Tab", "ArrowRight", "ArrowDown", "Tab", "ArrowRight", "Tab", "Shift+ArrowLeft"]:
        page.keyboard.press(key)
    assert "(0.53, 0.27)" in status(page)
    assert values(page) == ["0.205", "0.499"]
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert values(page) == ["0.333333", "0.5"]


def test_a_tap_starts_an_orbit_under_the_finger_and_moves_a_slider(type_two):
    page = type_two(**driver.PHONE)
    frame = page.locator(".plane rect").evaluate("rect => rect.getBoundingClientRect().toJSON()")
    page.touchscreen.tap(frame["x"] + 0.25 * frame["width"], frame["y"] + 0.25 * frame["height"])
    start = status(page).partition("(")[2].partition(")")[0].split(",")
    assert list(map(float, start)) == pytest.approx([0.3, 0.9], abs=0.01)
    assert page.locator(".plane .orbit").count() == 2
    page.get_by_role("slider", name="δ").tap()
    assert float(values(page)[0]) == pytest.approx(0.45, abs=0.01)


def test_the_plots_stand_side_by_side_where_there_is_room(type_two):
    plane, series = (plot.bounding_box() for plot in type_two().locator(".plots > svg").all())
    assert plane["y"] == series["y"] and plane["x"] < series["x"]


def test_extinction_is_reported(show):
    page = show(pp.models.herding, {"s": (0.4, 1)}, (0.5, 1))
    assert "x dies out at t = 2.13." in status(page)


@pytest.mark.parametrize(("kind", "named"), [(pp.Flow, "at 1"), (pp.Map, "at 0.6")])
def test_one_variable(show, kind, named):
    page = show(kind({"x": "r*x*(1 - x)"}, {"r": 2.5}, {"x": (0, 1)}), {"r": (1, 4)})
    assert page.locator(".equilibria span").all_inner_texts()[1] == f"stable node {named}"
    before = page.locator(".time").inner_html()
    page.locator(".plane").click(position={"x": 100, "y": 100})
    assert page.locator(".time").inner_html() != before


def test_names_stay_text(show):
    title = "\"'></div></script><b id=bold>&amp;</b> $x$"
    model = pp.Flow({"Math": "Math*(document - Math)"}, {"document": 1}, {"Math": (0, 3)})
    page = show(model, {"document": (0.5, 2)}, presets={title: {"document": 2}})
    assert page.locator("button.preset").text_content() == title
    assert page.locator("#bold").count() == 0
    page.locator("button.preset").click()
    assert "stable node at 2" in page.locator(".equilibria").inner_text()


def test_a_script_gets_a_page_that_stands_alone(open_page, capsys):
    words = "<b id=bold>hares</b>"
    model = pp.Flow({"N": "N*(K - N)"}, {"K": 1}, {"N": (0, 3)}, labels={"N": words, "K": words})
    pp.explore(model, K=(0.5, 2))
    page = open_page(Path(capsys.readouterr().out.partition(" is in ")[2].strip()).as_uri())
    page.get_by_role("slider", name=f"{words} K").press("End")
    assert "stable node at 2" in page.locator(".equilibria").inner_text()
    assert f"{words} N" in page.locator(".plane .name").all_text_contents()
    assert page.locator("#bold").count() == 0


def test_a_map_that_would_overshoot_zero_names_one_step(show):
    model = pp.Map({"x": "x - c"}, {"c": 2}, {"x": (0, 9)})
    assert status(show(model, {"c": (1, 3)}, 5)).strip() == (
        "The orbit starts at 5. It ends at step 2, because the next step would wipe out x."
    )


def traced(page, selector, model):
    return np.array(page.locator(selector).evaluate_all(TRACE, list(model.window.values())))


@pytest.mark.parametrize("options", [{}, driver.PHONE], ids=["desktop", "phone"])
def test_cycles_are_drawn_where_they_lie_and_the_unstable_one_is_dashed(show, options):
    model = pp.models.subcritical_hopf
    page = show(model, {"mu": (-0.4, 0.3)}, **options)
    for kind, sign in (("unstable", -1), ("stable", 1)):
        (circle,) = traced(page, f".plane .cycle.{kind}", model)
        assert np.hypot(*circle.T) == pytest.approx(np.sqrt(0.5 + sign * 0.1**0.5), abs=0.01)
        dashes = page.locator(f".plane .cycle.{kind}").evaluate(
            "(p) => getComputedStyle(p).strokeDasharray"
        )
        assert (dashes == "none") == (kind == "stable")


def test_a_separatrix_is_drawn_where_it_lies_and_parts_the_basins(show):
    model = pp.Flow({"x": "x - x^3", "y": "-a*y"}, {"a": 1}, {"x": (-2, 3), "y": (-1, 1)})
    page = show(model, {"a": (0.5, 2)})
    assert traced(page, ".plane .incoming", model)[..., 0] == pytest.approx(0, abs=0.02)
    page.get_by_role("button", name="Shade basins").click()
    driver.drawn(page)
    widths = [basin.bounding_box()["width"] for basin in page.locator(".plane .basin").all()]
    assert widths[0] / sum(widths) == pytest.approx(2 / 5, abs=0.01)
    assert page.locator(".fates span").all_inner_texts() == ["ends at (−1, 0)", "ends at (1, 0)"]


def test_a_slow_layer_is_never_left_over_from_another_value(show):
    page = show(pp.models.subcritical_hopf, {"mu": (-0.4, 0.3)}, extras={"basins": True})
    layers = ".plane :is(.cycle, .basin)"
    assert page.locator(layers).count() == 4
    # Before any timer can run, and below the fold, where there is no cycle.
    at_once = page.get_by_role("slider").evaluate(f"""(slider) => {{
        for (const value of [-0.1, -0.2, -0.35]) {{
            slider.value = value;
            slider.dispatchEvent(new Event("input"));
        }}
        return document.querySelectorAll("{layers}, .curves span, .fates span").length;
    }}""")
    assert at_once == 0
    driver.drawn(page)
    assert page.locator(layers).count() == page.locator(".plane .basin").count() == 1


def test_earlier_orbits_stay_until_a_parameter_changes(type_two):
    page = type_two()
    page.locator(".plane").click(position={"x": 200, "y": 100})
    for key in ["Enter", "ArrowUp"]:
        page.keyboard.press(key)
    assert page.locator(".plane .earlier").count() == 2
    assert page.locator(".time .earlier").count() == 4
    page.get_by_role("slider", name="δ").press("ArrowRight")
    assert page.locator(".earlier").count() == 0


def test_the_time_plot_holds_its_axis_unless_an_orbit_leaves_it(show):
    model = pp.Flow({"N": "N*(K - N)"}, {"K": 1}, {"N": (0, 2)})
    page = show(model, {"K": (0.5, 5)}, 0.1)

    def top(key):
        page.get_by_role("slider").press(key)
        return page.locator(".time text:not(.name)").all_text_contents()[-1]

    assert [top(key) for key in ("ArrowRight", "Home", "End", "Home")] == ["2", "2", "5", "5"]
    page.get_by_role("button", name="Reset").click()
    assert top("Home") == "2"


def are_apart(one, other):
    sides = [("left", "right"), ("top", "bottom")]
    return any(one[a] >= other[b] - 1 or other[a] >= one[b] - 1 for a, b in sides)


def test_no_label_covers_another_or_a_marker(show):
    crowded = pp.Flow(
        {"x": "x*((1 - x)*(x - a) - y)", "y": "y*(x - 2*a)"},
        {"a": 0.06},
        {"x": (0, 2), "y": (0, 1)},
    )
    page = show(crowded, {"a": (0.01, 0.4)}, **driver.PHONE)
    for _ in range(8):
        labels, markers = (
            page.locator(f".plane {k}").evaluate_all(BOXES) for k in (".kind", ".point")
        )
        assert len(markers) == 4 and labels
        pairs = [*itertools.combinations(labels, 2), *itertools.product(labels, markers)]
        assert all(are_apart(*pair) for pair in pairs)
        page.get_by_role("slider").press("PageUp")


def test_no_label_covers_a_measurement(show):
    model = pp.Flow({"x": "a*(1 - x)", "y": "1 - y"}, {"a": 1}, {"x": (0, 2), "y": (0, 2)})
    data = {"t": [0], "x": [1.2], "y": [1.1]}  # above and to the right, where a label goes first
    page = show(model, {"a": (0.5, 2)}, (0.1, 0.1), extras={"data": data})
    (label,), (dot,) = (
        page.locator(f".plane {part}").evaluate_all(BOXES) for part in (".kind", ".measured")
    )
    assert are_apart(label, dot)


def test_a_basin_keeps_its_colour_when_another_attractor_goes(show):
    page = show(pp.models.subcritical_hopf, {"mu": (-0.4, 0.3)}, extras={"basins": True})
    tints = []
    for mu in ("-0.4", "-0.1", "0.3"):  # the point alone, both, and the cycle alone
        page.get_by_role("slider").fill(mu)
        driver.drawn(page)
        key = page.locator(".fates > span", has_text="ends").evaluate_all(
            "all => all.map((s) => [s.textContent, getComputedStyle(s.querySelector('path')).fill])"
        )
        tints.append(dict(key))
    point, both, cycle = tints
    assert len(point) == len(cycle) == 1 and len(set(both.values())) == 2
    assert sorted(both.values()) == sorted([*point.values(), *cycle.values()])
    assert point.items() < both.items()


def test_a_slider_lowers_its_subscript_and_leaves_its_words(show):
    model = pp.Flow({"x": "K_max - x"}, {"K_max": 1}, labels={"K_max": "top_level"})
    name = show(model, {"K_max": (0.5, 2)}).locator(".sliders .name")
    assert name.inner_html() == "top_level&nbsp;K<sub>max</sub>"


def test_long_numbers_keep_clear_of_each_other_and_of_the_names_of_axes(show):
    model = pp.Flow({"x": "a*(0.001 - x)"}, {"a": 0.7}, {"x": (0, 0.0035)})
    page = show(model, {"a": (0.1, 1)}, **driver.PHONE)
    boxes = page.locator(".plane text:not(:empty)").evaluate_all(BOXES)
    assert len(boxes) > 8
    assert all(are_apart(*pair) for pair in itertools.combinations(boxes, 2))


def test_the_diagram_marks_the_slider_and_says_when_it_is_out_of_date(show):
    model = pp.Flow({"x": "x*(1 - x/K) - h"}, {"h": 0.1, "K": 1}, {"x": (0, 1.2)})
    page = show(model, {"h": (0.05, 0.45), "K": (1, 2)}, extras={"diagram": True}, **driver.PHONE)
    frame = page.locator(".diagram rect").bounding_box()

    def share(selector):
        box = page.locator(selector).bounding_box()
        return (box["x"] + box["width"] / 2 - frame["x"]) / frame["width"]

    assert share(".diagram .event") == pytest.approx(0.5, abs=0.01)  # the fold is at h = K/4
    assert share(".diagram .mark") == pytest.approx(0.125, abs=0.01)
    page.touchscreen.tap(frame["x"] + 0.75 * frame["width"], frame["y"] + 20)
    assert float(values(page)[0]) == pytest.approx(0.35, abs=0.005)
    assert share(".diagram .mark") == pytest.approx(0.75, abs=0.01)
    assert page.locator(".stale").text_content() == ""
    page.get_by_role("slider", name="K").press("End")
    expect(page.get_by_text("Out of date: this diagram is for K = 1.")).to_be_visible()


@pytest.mark.parametrize("refused", [False, True])
def test_the_figure_fills_the_screen_and_a_click_still_lands(type_two, refused):
    page = type_two(viewport={"width": 1920, "height": 1080})
    if refused:
        page.evaluate("delete Element.prototype.requestFullscreen")
    page.get_by_role("button", name="Full screen").click()
    page.wait_for_function("(refused) => refused || document.fullscreenElement", arg=refused)
    driver.settle(page)
    frame = page.locator(".plane rect").bounding_box()
    assert frame["height"] > 800
    expect(page.get_by_role("slider", name="δ")).to_be_in_viewport()
    page.mouse.click(frame["x"] + 0.75 * frame["width"], frame["y"] + 0.5 * frame["height"])
    start = re.search(r"\((.*?), (.*?)\)", status(page)).groups()
    assert list(map(float, start)) == pytest.approx([0.9, 0.6], abs=0.005)
    page.get_by_role("button", name="Leave full screen").press("Enter")
    page.wait_for_function("!document.fullscreenElement")
    assert page.locator(".plane").bounding_box()["height"] < 400


def test_a_link_restores_the_sliders_and_the_starts(type_two, open_page):
    page = type_two(permissions=["clipboard-read", "clipboard-write"])
    page.get_by_role("button", name="Hopf").click()
    page.locator(".plane").click(position={"x": 200, "y": 100})
    page.get_by_role("button", name="Copy link").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    other = open_page(page.evaluate("navigator.clipboard.readText()"))
    for tab in (page, other):
        driver.drawn(tab)
    assert other.locator(".plots").inner_html() == page.locator(".plots").inner_html()
    assert "non-hyperbolic" in other.locator(".equilibria").inner_text()


def test_what_does_not_suit_the_figure_in_a_link_is_passed_over(type_two, open_page):
    address = "#figure=1&set=delta,9&set=h,0.7&set=gamma,2&start=-1,1&start=1&start=a,b"
    page = open_page(type_two().url + address)
    driver.drawn(page)
    assert values(page) == ["0.2", "0.7"]
    assert "(0.5, 0.3)" in status(page)


def test_a_figure_waits_until_it_comes_into_view(open_page, tmp_path):
    figure = driver.bare_figure(pp.models.type_two, {"h": (0.1, 1)})
    page = open_page(driver.bare_page(tmp_path, f'<div style="height: 300vh"></div>{figure}'))
    assert page.locator(".orbit").count() == 0
    page.locator(".plane").scroll_into_view_if_needed()
    expect(page.locator(".orbit")).to_have_count(1)


def test_the_misfit_is_the_root_mean_square_of_the_log_ratios(show):
    model = pp.Flow({"N": "r*N"}, {"r": 0.1}, {"N": (0, 9)})
    data = {"t": [0, 5, 7.3, 10], "N": np.exp([0.3, 0.5 - 0.4, np.nan, 1])}
    page = show(model, {"r": (0, 1)}, 1, extras={"data": data})
    assert f"The miss is {np.sqrt(0.25 / 3):.3f}" in status(page)
    assert page.locator(".time .measured").get_attribute("d").count("M") == 3

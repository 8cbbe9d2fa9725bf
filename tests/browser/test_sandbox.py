"""The sandbox, on the built site."""

import html
import io
import json
import re
from urllib.parse import quote

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from scipy.optimize import brentq

import predprey as pp

from . import driver

CLIPBOARD = {"permissions": ["clipboard-read", "clipboard-write"]}


@pytest.fixture
def sandbox(open_page, site):
    def sandbox(address="", **options):
        page = open_page((site / "book/sandbox.html").as_uri() + address, **options)
        page.locator(".plane").scroll_into_view_if_needed()
        driver.drawn(page)
        return page

    return sandbox


def boxes(page):
    return page.locator(".equations label textarea").all()


def type_in(page, *equations):
    for box, text in zip(boxes(page), equations, strict=False):
        box.fill(text)
    box.press("Enter")


def set_number(page, label, value):
    page.get_by_label(label, exact=True).fill(str(value))
    page.keyboard.press("Enter")


def copied(page, words):
    page.get_by_role("button", name=words).click()
    expect(page.get_by_role("button", name=words)).to_have_count(0)
    return page.evaluate("navigator.clipboard.readText()")


def equilibria(page):
    return page.locator(".equilibria span")


def test_typed_equations_get_sliders_whose_values_and_ranges_can_be_edited(sandbox):
    page = sandbox(**driver.PHONE, color_scheme="dark")
    type_in(page, "dH/dt = g H (1 − H/C)", "")
    expect(equilibria(page)).to_have_text(["unstable node at 0", "stable node at 1"])
    assert page.locator(".param .name").all_inner_texts() == ["g", "C"]
    set_number(page, "Value of C", 4)
    expect(equilibria(page).last).to_have_text("stable node at 4")
    expect(page.get_by_label("Greatest C")).to_have_value("4")
    set_number(page, "Greatest C", 8)
    set_number(page, "Highest H shown", 10)
    page.get_by_role("slider", name="C").tap()
    assert float(page.get_by_label("Value of C").input_value()) == pytest.approx(4, abs=0.2)
    page.get_by_role("slider", name="C").press("End")
    expect(equilibria(page).last).to_have_text("stable node at 8")
    set_number(page, "Least C", 9)
    expect(page.get_by_text("The range of C is reversed")).to_be_visible()


def test_a_left_side_makes_a_map_and_the_choice_of_kind_rewrites_it(sandbox):
    page = sandbox()
    type_in(page, "x(t+1) = 2.5 x (1 - x)", "")
    expect(page.get_by_label("Map: next values")).to_be_checked()
    expect(equilibria(page).last).to_have_text("stable node at 0.6")
    page.get_by_label("Flow: rates of change").check()
    expect(boxes(page)[0]).to_have_value("dx/dt = 2.5 x (1 - x)")
    expect(equilibria(page).last).to_have_text("stable node at 1")


def test_a_map_typed_over_the_first_model_key_by_key_gets_a_start_in_its_window(sandbox):
    page = sandbox()
    first, second = boxes(page)
    first.fill("x(t+1) = 2.5 x (1 - x)")
    for text in ("dP/dt = N", "dP/", ""):
        second.fill(text)
    set_number(page, "Highest x shown", 1)
    expect(page.locator(".status")).to_have_text(
        "The orbit starts at 0.6. At step 100 it is at 0.6."
    )
    expect(page.get_by_label("Map: next values")).to_be_checked()


def test_edits_keep_the_rows_of_sliders_and_reset_goes_back_to_the_loaded_values(sandbox):
    page = sandbox()
    set_number(page, "Greatest K", 2)
    page.get_by_label("Highest N shown").fill("7")
    page.get_by_label("Value of r").click()  # which ends that edit
    expect(page.get_by_label("Value of r")).to_be_focused()
    page.get_by_role("button", name="Reset").click()
    for label in ("Value of K", "Greatest K"):
        expect(page.get_by_label(label)).to_have_value("3")


def test_a_slider_that_opens_a_jump_brings_a_warning(sandbox):
    page = sandbox()
    type_in(page, "dN/dt = 2 - Piecewise((N, N < 1), (c, True))", "")
    set_number(page, "Value of c", 2)
    expect(page.get_by_text("the rate jumps")).to_be_visible()
    set_number(page, "Value of c", 1)
    expect(page.get_by_text("the rate jumps")).to_have_count(0)


def test_a_link_to_a_heading_does_not_cost_the_address_its_model(sandbox):
    page = sandbox()
    set_number(page, "Value of K", 4)
    page.wait_for_url(lambda url: "par=K,4" in url)
    page.evaluate("location.hash = 'what-to-type'")
    page.wait_for_function("location.hash.includes('par=K,4')")


def test_a_mistake_is_named_beside_its_box_and_the_picture_stays(sandbox):
    page = sandbox()
    picture, (first, second) = page.locator(".plots").inner_html(), boxes(page)
    second.fill("dP/dt = N/2P - m P")
    expect(second).to_have_attribute("aria-invalid", "true")
    expect(second).to_have_accessible_description(
        "In the equation for P: a product with no '*' after a '/' is ambiguous. "
        "Write /(2*P) if P divides, or /2*P if it multiplies."
    )
    expect(first).to_have_attribute("aria-invalid", "false")
    assert page.locator(".plots").inner_html() == picture
    second.fill("dP/dt = N/2*P - m P")
    expect(second).to_have_attribute("aria-invalid", "false")
    expect(equilibria(page).nth(1)).to_contain_text("at (0.8, 1.32)")


def test_every_model_of_the_book_loads(sandbox):
    page = sandbox()
    for name in pp.models.__all__:
        page.get_by_label("Model").first.select_option(name)
        expect(page.locator(".param")).to_have_count(len(getattr(pp.models, name).params))
        expect(page.locator(".about")).to_contain_text("Chapter")
        assert page.locator(".message:not(:empty)").all_inner_texts() == [], name


def test_the_model_of_every_live_figure_is_read_with_no_doubt(site, scripts):
    pages = "".join(path.read_text("utf-8") for path in site.glob("book/*.html"))
    specs = [json.loads(html.unescape(text)) for text in re.findall(r'data-spec="([^"]*)"', pages)]
    read = """({ written }) => {
        const names = written.params.map(({ name }) => name);
        const { doubts, spec } = finish(reading.understand(written, names));
        return [doubts.map(({ message }) => message), spec.values, spec.window, spec.titles];
    }"""
    assert len(specs) > 20
    for spec in specs:
        if len(spec["symbols"]) > 2:  # more than the sandbox takes
            assert "written" not in spec
            continue
        assert scripts.evaluate(read, spec) == [[], spec["values"], spec["window"], spec["titles"]]


def test_the_address_holds_the_whole_state_and_python_gets_the_same_model(sandbox):
    page = sandbox(**CLIPBOARD)
    page.get_by_label("Model").first.select_option("type_two")
    page.get_by_text("Named parts, one to a line").click()
    page.get_by_label("Named parts").fill("f(u) = u²/(h + u²)")
    page.get_by_text("Words for axes and sliders").click()
    page.get_by_label("Labels").fill("u = hares, in thousands")
    type_in(page, "du/dt = u (1 − u) − f(u) v", "v' = λ v (f - delta)")
    set_number(page, "Value of λ", 0.7)
    set_number(page, "Lowest v shown", -0.5)
    set_number(page, "Run until", 33)
    page.locator(".plane").click(position={"x": 200, "y": 100})
    page.get_by_role("button", name="Shade basins").click()
    page.wait_for_url(lambda url: url.endswith("basins=1"))

    other = sandbox("#" + page.url.partition("#")[2])
    driver.drawn(page)
    assert other.locator(".plots").inner_html() == page.locator(".plots").inner_html()
    typed = "(all) => all.map((box) => box.value)"
    inputs = [tab.locator(".predprey-sandbox :is(input, textarea)") for tab in (page, other)]
    assert inputs[0].evaluate_all(typed) == inputs[1].evaluate_all(typed)

    model = eval(copied(page, "Copy Python"), {"pp": pp})
    assert model.params == {"delta": 0.2, "h": 0.5, "λ": 0.7}
    assert model.window == {"u": (0, 1.2), "v": (-0.5, 1.2)}
    assert model.labels == {"u": "hares, in thousands"}
    (inner,) = [e for e in pp.equilibria(model) if e.state.all()]
    expect(page.locator(".equilibria")).to_contain_text(f"{inner.kind} at ({np.sqrt(1 / 8):.3g},")


def test_the_picture_is_saved_with_its_curves(sandbox):
    page = sandbox()
    with page.expect_download() as download:
        page.get_by_role("button", name="Save picture").click()
    pixels = np.array(Image.open(io.BytesIO(download.value.path().read_bytes())).convert("RGB"))
    for colour in [(0x00, 0x72, 0xB2), (0x00, 0x9E, 0x73)]:  # the prey, and the cycle
        assert (pixels == colour).all(axis=2).sum() > 500


def test_text_in_a_link_stays_text(sandbox):
    markup = quote("<b id=bold>hares</b>")
    model = "#kind=flow&var=N,0,2&until=9&par=K,1,0,2"
    page = sandbox(f"{model}&eq=N(K-N)&label=N,{markup}&label=K,{markup}", **CLIPBOARD)
    assert page.locator(".param .name").inner_text() == "<b id=bold>hares</b>\N{NO-BREAK SPACE}K"
    assert eval(copied(page, "Copy Python"), {"pp": pp}).labels["N"] == "<b id=bold>hares</b>"
    for text in (markup, quote("N; window.ran = 1"), quote("N + globalThis.ran(1)")):
        page.evaluate("(hash) => (location.hash = hash)", f"{model}&eq={text}")
        expect(boxes(page)[0]).to_have_attribute("aria-invalid", "true")
        page.evaluate("(hash) => (location.hash = hash)", f"{model}&eq=N")
        expect(boxes(page)[0]).to_have_attribute("aria-invalid", "false")
    assert page.locator("#bold").count() == 0 and page.evaluate("window.ran") is None


def test_a_damaged_link_says_what_is_wrong_and_leaves_a_picture(sandbox):
    page = sandbox("#kind=flow&var=N,0")
    damaged = {
        "var=N,0,2&eq=-N": "The time must be a positive number",
        "var=N,2,1&eq=-N&until=1": "The window of N is reversed",
        "var=N,0,1&eq=-K&until=1&par=K,x,0,1": "The value of K must be a number",
        "until=1": "Give one equation, or two",
    }
    expect(page.get_by_text("The window of N needs two numbers")).to_be_visible()
    for address, message in damaged.items():
        page.evaluate("(hash) => (location.hash = hash)", f"kind=flow&{address}")
        expect(page.get_by_text(message)).to_be_visible()
    assert equilibria(page).count() == 3


def test_a_costly_equation_is_solved_in_pieces_and_can_be_abandoned(sandbox):
    page = sandbox()
    costly = "+".join(f"sin({k}N P)" for k in range(900, 1250))
    type_in(page, f"dN/dt = {costly}", f"dP/dt = 1e6 cos({costly})")
    page.locator(".predprey-live[data-behind]").wait_for()  # so the page answers while it works
    type_in(page, "dN/dt = 1 - N", "")
    expect(equilibria(page)).to_have_text(["stable node at 1"])


def test_interference_stops_the_first_cycle_where_the_page_says(sandbox):
    def trace(w):
        """At coexistence, where N/(1 + N + w P) = 0.4 and so P = N (1 − N/3)/0.4."""
        N = brentq(lambda N: 1.5 * N - 1 - w * N * (1 - N / 3) / 0.4, 0.5, 3)
        P, D = N * (1 - N / 3) / 0.4, N / 0.4
        return -N / 3 + N * P * (1 - w) / D**2

    assert round(brentq(trace, 0.01, 0.5), 3) == 0.119
    page = sandbox()
    type_in(page, *(box.input_value().replace("1 + N", "1 + N + w P") for box in boxes(page)))
    for w, cycles in ((0.125, 0), (0.11, 1)):
        set_number(page, "Value of w", w)
        driver.drawn(page)
        assert page.locator(".plane .cycle").count() == cycles

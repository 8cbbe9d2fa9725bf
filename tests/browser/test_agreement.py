"""The page's equilibria and orbits against Python's."""

import numpy as np
import pytest

import predprey as pp
from predprey._model import shown_field

BOOK = {name: getattr(pp.models, name) for name in pp.models.__all__}
AWKWARD = {
    "close pair beside a fold": pp.models.cooperation.with_params(kappa=2.8344),
    "equilibrium on a corner": pp.models.leslie.with_params(A=0.1, B=0.8, gamma=10),
    "at a Hopf point": pp.models.type_two.with_params(delta=1 / 3),
    "at a branch point": pp.models.logistic_prey.with_params(delta=1),
    "one-variable flow": pp.Flow({"N": "N*(N/a - 1)*(1 - N)"}, {"a": 0.3}, {"N": (0, 1)}),
    "one-variable map": pp.Map({"x": "r*x*(1 - x)"}, {"r": 3.2}, {"x": (0, 1)}),
    "at a pitchfork": pp.Flow({"x": "r*x - x^3"}, {"r": 0}, {"x": (-2, 2)}),
    "constant harvest": pp.Flow({"x": "x*(1 - x) - h"}, {"h": 0.24}, {"x": (0, 1.2)}),
    "powers and functions": pp.Flow(
        {"x": "x*ln(2/(1 + x)) - x^q*y", "y": "y*(tanh(abs(x - 0.1)) - max(0.3, y))"},
        {"q": 0.7},
        {"x": (0, 1.2), "y": (0, 1)},
    ),
    "hares and lynx": pp.Flow(
        {"H": "H*(1 - H/K) - a*H*L", "L": "L*(b*H - 0.5)"},
        {"K": 8e4, "a": 0.02, "b": 2e-5},
        {"H": (0, 1e5), "L": (0, 100)},
    ),
}
MODELS = BOOK | AWKWARD


def variations(name):
    """The model, and for the book's models each parameter moved as a slider would move it."""
    model = MODELS[name]
    yield model
    if name in BOOK:
        for parameter, value in model.params.items():
            yield model.with_params(**{parameter: 0.83 * value or 0.13})


def assert_close(page, python):
    np.testing.assert_allclose(page, python, rtol=0, atol=1e-4)


@pytest.mark.parametrize("name", MODELS)
def test_equilibria_agree(solve, name):
    for model in variations(name):
        expected, found = pp.equilibria(model), solve(model, "equilibria")
        assert [e["kind"] for e in found] == [e.kind for e in expected], model
        assert_close([e["state"] for e in found], [e.state for e in expected])


@pytest.mark.parametrize("name", MODELS)
def test_short_orbits_agree(solve, name):
    model = MODELS[name]
    # The page's tolerance is relative, which matters only to a model that is not scaled.
    unit = 1 if name in BOOK else np.maximum(shown_field(model).scale, 1)
    for fractions in [(0.6, 0.3), (0.25, 0.1), (0.35, 0.8), (0.7, 0)]:
        start = [
            a + f * (b - a) for (a, b), f in zip(model.window.values(), fractions, strict=False)
        ]
        expected = pp.simulate(model, start, 8)
        found = solve(model, "orbit", start, 8)
        assert found["t"][-1] == expected.t[-1], (start, found["ended"])
        assert_close(np.array(found["states"][-1]) / unit, expected.states[-1] / unit)
        extinctions = {model.variables[i]: time for i, time in found["extinctions"]}
        assert extinctions == pytest.approx(expected.extinctions, abs=1e-4)


@pytest.mark.parametrize("name", [name for name in MODELS if len(MODELS[name].variables) == 2])
def test_nullclines_are_where_a_variable_stands_still(solve, name):
    field = shown_field(MODELS[name])
    for i, lines in enumerate(solve(MODELS[name], "nullclines")):
        points = np.concatenate(lines)
        assert len(points) > 10
        nudges = 1e-3 * field.scale * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
        around = np.maximum(points[:, None] + nudges, np.where(field.populations, 1e-12, -np.inf))
        change = field.change(around.T)[i]
        assert ((change.min(axis=0) <= 0) & (change.max(axis=0) >= 0)).all()


@pytest.mark.parametrize(
    ("r", "states"), [(0, [[0, 0]]), (1e-4, []), (-1e-6, [[-1e-3, 0], [1e-3, 0]])]
)
def test_equilibria_are_found_where_a_nullcline_is_too_thin_to_see(solve, r, states):
    model = pp.Flow({"x": "r + x^2", "y": "-y"}, {"r": r}, {"x": (-2, 2), "y": (-2, 2)})
    assert [np.round(e["state"], 6).tolist() for e in solve(model, "equilibria")] == states


def test_a_pole_is_not_a_nullcline(solve):
    model = pp.Flow({"x": "1/(y - 0.437)", "y": "x - 0.5"}, window={"x": (0, 1), "y": (0, 1)})
    assert solve(model, "nullclines")[0] == []


def test_a_tiny_population_recovers(solve):
    model = pp.Flow({"x": "x*(1 - x)"}, window={"x": (0, 2)})
    found = solve(model, "orbit", [1e-30], 100)
    assert found["extinctions"] == []
    assert_close(found["states"][-1], [1])


@pytest.mark.parametrize(
    ("model", "ended"),
    [
        (pp.Flow({"x": "x^2"}, window={"x": (0, 2)}), "diverged"),
        (pp.Flow({"x": "x^9"}, window={"x": (0, 2)}), "diverged"),
        (pp.Map({"x": "2*x^2"}, window={"x": (0, 2)}), "diverged"),
        (pp.Map({"x": "x - 0.3"}, window={"x": (0, 2)}), "negative"),
        (pp.Flow({"x": "sqrt(x - 2)"}, window={"x": (0, 3)}), "undefined"),
        (pp.Flow({"x": "1e5*cos(1e5*t)"}, window={"x": (-2, 2)}), "steps"),
    ],
)
def test_an_orbit_that_cannot_go_on_says_why(solve, model, ended):
    assert solve(model, "orbit", [1], 50)["ended"] == ended


@pytest.mark.parametrize(
    "equations",
    [
        {"x": "x*(1 - x - y)", "y": "2*y*(1 - x - y)"},
        {"x": "x*(1 - x - y)", "y": "0"},
        {"x": "-x*y", "y": "x*y - y/2"},
    ],
)
def test_a_line_of_equilibria_is_not_listed(solve, equations):
    assert solve(pp.Flow(equations, window={"x": (0, 2), "y": (0, 2)}), "equilibria") is None


def test_a_fractional_power_of_a_negative_number_is_undefined_as_in_python(solve):
    model = pp.Flow({"x": "(x - 1)^(1/3)"}, window={"x": (0, 9)})
    assert solve(model, "orbit", [9], 1)["states"][-1] == pytest.approx([1 + (4 + 2 / 3) ** 1.5])
    assert solve(model, "orbit", [0.4], 1)["ended"] == "undefined"


def test_a_stiff_flow_runs_to_its_end(solve):
    model = pp.Flow({"x": "1e9*(y - x)", "y": "-y"}, window={"x": (-1, 2), "y": (-1, 2)})
    found = solve(model, "orbit", [2, 1], 3)
    assert found["t"][-1] == 3
    assert found["states"][-1] == pytest.approx([np.exp(-3)] * 2, rel=1e-5)


@pytest.mark.parametrize("pull", [1e3, 1e4, 1e6])
def test_a_stiff_flow_follows_a_moving_target_in_a_fifth_of_the_steps_allowed(solve, pull):
    """Many implicit methods lose their order here."""
    equations = {"x": "k*(cos(y) - x) - sin(y)", "y": "1"}
    model = pp.Flow(equations, {"k": pull}, {"x": (-2, 2), "y": (-2, 10)})
    found = solve(model, "orbit", [1, 0], 10)
    t = np.array(found["t"])
    assert t[-1] == 10 and len(t) < 4000
    assert np.array(found["states"]) == pytest.approx(np.column_stack([np.cos(t), t]), abs=1e-6)


def test_a_short_season_is_not_stepped_over(solve):
    model = pp.Flow({"x": "-x*Piecewise((50, sin(2*pi*t) > 0.9999), (0, True))"})
    hunted = 20 * np.arccos(0.9999) / np.pi
    assert solve(model, "orbit", [1], 20)["states"][-1] == pytest.approx([np.exp(-50 * hunted)])


def test_a_map_counts_its_steps_as_time(solve):
    assert solve(pp.Map({"x": "x + t"}), "orbit", [0], 5)["states"][-1] == [0 + 1 + 2 + 3 + 4]


def test_an_axis_stops_being_invariant_when_a_slider_lets_migrants_in(solve):
    model = pp.Flow({"x": "c + x*(1 - x)"}, {"c": 0}, {"x": (0, 3)})
    assert_close([e["state"] for e in solve(model, "equilibria")], [[0], [1]])
    assert_close([e["state"] for e in solve(model, "equilibria", values=[2])], [[2]])
    assert_close(solve(model, "orbit", [0], 20, values=[2])["states"][-1], [2])

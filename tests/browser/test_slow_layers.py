"""The page's cycles, separatrices and basins against Python's, and against closed forms."""

import numpy as np
import pytest

import predprey as pp
from predprey._equilibria.manifolds import separatrices
from predprey._model import shown_field

m = pp.models
GROUP_DEFENCE = pp.Flow(
    {"x": "x*(1 - x/K) - x*y/(1 + x^2)", "y": "y*(x/(1 + x^2) - d)"},
    {"K": 2.7, "d": 0.4},
    {"x": (0, 4), "y": (0, 3)},
)
NERVE = pp.Flow(
    {"v": "v - v^3/3 - w", "w": "c*(v - b*w)"}, {"b": 1.3, "c": 0.1}, {"v": (-3, 3), "w": (-2, 2)}
)
RATIO_DEPENDENT = pp.Flow(
    {"x": "x*(1 - x) - a*x*y/(x + y)", "y": "y*(0.8*x/(x + y) - m)"},
    {"a": 1.635, "m": 0.367},
    {"x": (0, 1.1), "y": (0, 0.8)},
)
OUTBREAKS = pp.Flow(
    {"x": "x*(1 - x/5) - 3*x*y/(1 + 0.6*x)", "y": "y*(2.7*x/(1 + 0.6*x) - 0.3)"},
    window={"x": (0, 6), "y": (0, 0.7)},
)
COMPETITION = pp.Flow(
    {"x": "x*(1 - x - a*y)", "y": "y*(1 - y - a*x)"}, {"a": 2}, {"x": (0, 1.3), "y": (0, 1.3)}
)
# Each with the stability of its cycles, from the smallest to the largest.
CYCLING = {
    "one cycle": (m.type_two, [True]),
    "just past a Hopf point": (m.type_two.with_params(delta=0.331), [True]),
    "at a Hopf point": (m.type_two.with_params(delta=1 / 3), []),
    "a centre": (m.lotka_volterra, []),
    "a centre within a spiral": (m.leslie.with_params(A=0.1, B=0.55), []),
    "two across a corner": (m.laissez_faire, [False, True]),
    "two in Leslie's model": (m.leslie.with_params(B=0.95), [False, True]),
    "fast and slow": (m.cooperation.with_params(kappa=5), [True]),
    "beside a heteroclinic loop": (m.herding.with_params(s=0.543), [True]),
    "past the loop": (m.herding.with_params(s=0.53), []),
    "beside a saddle": (GROUP_DEFENCE.with_params(K=2.2), [True]),
    "a collapse that depends on a ratio": (RATIO_DEPENDENT, []),
    "round three equilibria": (NERVE, [True]),
    "peaking far above the window": (OUTBREAKS, [True]),
}


def gap(points, curve, model):
    """How far the points in the window lie from a curve, as a share of the window."""
    low, high = shown_field(model).box.T
    points, curve = ((np.array(rows) - low) / (high - low) for rows in (points, curve))
    points = points[((points >= 0) & (points <= 1)).all(axis=1)]
    steps, offsets = np.diff(curve, axis=0), points[:, None] - curve[:-1]
    along = (offsets * steps).sum(axis=2) / ((steps**2).sum(axis=1) + 1e-300)
    misses = np.linalg.norm(offsets - along.clip(0, 1)[..., None] * steps, axis=2)
    return misses.min(axis=1).max(initial=0)


def by_size(cycles):
    return sorted(cycles, key=lambda cycle: np.ptp(cycle["states"], axis=0).prod())


@pytest.mark.parametrize("name", CYCLING)
def test_cycles_agree(solve, name):
    model, stable = CYCLING[name]
    found, expected = by_size(solve(model, "cycles")), pp.cycles(model)
    assert [cycle["stable"] for cycle in found] == [cycle.stable for cycle in expected] == stable
    for ours, theirs in zip(found, expected, strict=True):
        assert ours["period"] == pytest.approx(theirs.period, rel=1e-3)
        assert gap(theirs.states, ours["states"], model) < 1e-3


def test_cycles_across_a_corner_never_flicker_as_a_slider_moves(solve):
    model = m.leslie.with_params(A=0.1, gamma=10)
    # Seo and Kot's pair of cycles, between their discontinuous Hopf point and their fold.
    for b in np.linspace(0.81, 1.05, 121):
        found = by_size(solve(model.with_params(B=b), "cycles"))
        assert [cycle["stable"] for cycle in found] == [False, True], b


@pytest.mark.parametrize("mu", [-0.2499, -0.15, -0.002])
def test_a_pair_of_cycles_is_found_from_its_fold_to_its_hopf_point(solve, mu):
    found = by_size(solve(m.subcritical_hopf.with_params(mu=mu), "cycles"))
    radii = np.sqrt(0.5 + np.array([-1, 1]) * np.sqrt(0.25 + mu))
    assert [cycle["stable"] for cycle in found] == [False, True]
    for cycle, radius in zip(found, radii, strict=True):
        assert np.hypot(*np.transpose(cycle["states"])) == pytest.approx(radius, abs=2e-4)


@pytest.mark.parametrize(
    "model", [m.cooperation, m.type_two, m.leslie, GROUP_DEFENCE, NERVE, COMPETITION]
)
def test_separatrices_agree(solve, model):
    found = solve(model, "separatrices")
    expected = list(separatrices(shown_field(model), pp.equilibria(model)))
    assert sorted(s["incoming"] for s in found) == sorted(way for _, way in expected) != []
    for states, incoming in expected:
        # Each follows a spiral for about as many turns, so the last of it is left out.
        head = (states[::-1] if incoming else states)[: int(0.8 * len(states))]
        same_way = [s["states"] for s in found if s["incoming"] == incoming]
        assert min(gap(head, curve, model) for curve in same_way) < 1e-3


def test_the_separatrix_of_an_origin_with_no_jacobian_parts_life_from_death(solve):
    (border,) = [s["states"] for s in solve(m.herding, "separatrices") if s["incoming"]]
    for x in (0.05, 0.4, 0.9):
        y = np.interp(x, *np.transpose(border))
        fates = [pp.simulate(m.herding, (x, y + shift), 40).extinctions for shift in (-2e-3, 2e-3)]
        assert [list(lost) for lost in fates] == [[], ["x"]]


@pytest.mark.parametrize("order", ["xy", "yx"])
def test_an_origin_that_attracts_has_the_separatrix_between_fading_and_dying(solve, order):
    """√x and y obey linear equations. At s = 0.88, a plain orbit could pass for the separatrix."""
    equations = {"x": "-x - sqrt(x)*y", "y": "-s*y"}
    model = pp.Flow({name: equations[name] for name in order}, {"s": 1}, {"x": (0, 1), "y": (0, 1)})
    for s in [0.8, 0.88, 1, 3, 20]:
        (found,) = solve(model.with_params(s=s), "separatrices")
        x, y = (np.array(found["states"])[:, order.index(name)] for name in "xy")
        assert found["incoming"] and y.max() > 1
        assert np.sqrt(x[y > 0.01]) == pytest.approx(y[y > 0.01] / (2 * s - 1), rel=0.01), s


def test_a_map_shows_the_cycle_that_attracts(solve):
    a = 3.2
    (cycle,) = solve(pp.Map({"x": "a*x*(1 - x)"}, {"a": a}, {"x": (0, 1)}), "cycles")
    points = (a + 1 + np.array([-1, 1]) * np.sqrt((a + 1) * (a - 3))) / (2 * a)
    assert cycle["period"] == 2
    assert sorted(np.ravel(cycle["states"])) == pytest.approx(points)


@pytest.mark.parametrize(("rule", "flip"), [("a*x*(1 - x)", 3), ("x*exp(a*(1 - x))", 2)])
def test_no_cycle_is_shown_at_the_flip_itself(solve, rule, flip):
    model = pp.Map({"x": rule}, {"a": flip}, {"x": (0, flip / 3 + 1)})
    assert solve(model, "cycles") == []
    assert [c["period"] for c in solve(model.with_params(a=flip + 0.002), "cycles")] == [2]


@pytest.mark.parametrize(("a", "loops"), [(1.9995, 0), (2, 0), (2.02, 1)])
def test_a_slow_spiral_is_not_taken_for_an_invariant_curve(solve, a, loops):
    delayed = pp.Map({"x": "a*x*(1 - y)", "y": "x"}, {"a": a}, {"x": (0, 1), "y": (0, 1)})
    assert [cycle["period"] for cycle in solve(delayed, "cycles")] == [0] * loops


def cells_of(basins):
    return np.array(basins["cells"].split(), dtype=int).reshape(-1, basins["columns"])


@pytest.mark.parametrize("model", [m.cooperation, m.laissez_faire, m.herding, m.type_two_allee])
def test_basins_agree(solve, model):
    expected, cells = pp.basins(model, 16), cells_of(solve(model, "basins"))
    middles = ((np.arange(16) + 0.5) / 16 * len(cells)).astype(int)
    ours, theirs = cells[np.ix_(middles, middles)], expected.labels
    assert (cells >= 0).all()
    assert len(np.unique(theirs)) > 1
    # Each of our basins stands for one of Python's. A start on a border may fall either way.
    agreeing = sum(np.bincount(theirs[ours == label]).max() for label in np.unique(ours))
    assert agreeing >= theirs.size - 2


def test_the_border_between_equal_competitors_is_the_diagonal(solve):
    basins = solve(COMPETITION, "basins")
    cells, fates = cells_of(basins), np.round(basins["fates"], 6).tolist()
    rows, columns = np.indices(cells.shape)
    assert (cells[rows < columns] == fates.index([1, 0])).all()
    assert (cells[rows > columns] == fates.index([0, 1])).all()


def test_closed_orbits_are_left_undecided(solve):
    model = pp.Flow({"x": "-y", "y": "x"}, window={"x": (-1, 2), "y": (-1, 2)})
    assert solve(model, "basins")["fates"] == []

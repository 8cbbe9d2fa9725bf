"""Chapter 3: Seo and Kot's laissez-faire and Leslie models.

The expected values come from closed forms, from separate SciPy computations and, for the folds,
from AUTO-07p. A cycle's height is its y where it crosses x = x* above the equilibrium.
"""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import predprey as pp

x, y, alpha, beta, gamma, A, B = sp.symbols("x y alpha beta gamma A B")
HUNGRY, FULL = x / 2, sp.Integer(1)
X_STAR, Y_STAR = 2 * beta, 2 - 4 * beta / gamma

LAISSEZ = pp.models.laissez_faire
LESLIE = pp.models.leslie.with_params(A=0.1, B=0.7, gamma=10)


def printed(text):
    """A number, to within half a unit of its last printed digit."""
    return pytest.approx(float(text), abs=0.5 * 10.0 ** -len(text.partition(".")[2]))


def piece(model, phi):
    return sp.Matrix(list(model.equations.values())).subs(sp.Min(x / 2, 1), phi)


def height(cycle):
    return cycle.states[0, 1]


def kinds(diagram):
    return [point.kind for point in diagram.points]


@pytest.fixture(scope="module")
def laissez_cycles():
    return pp.cycles(LAISSEZ)


@pytest.fixture(scope="module")
def leslie_diagram():
    return pp.bifurcations(LESLIE, "B", (0.3, 1.3))


# The laissez-faire model


def test_laissez_faire_equilibria():
    found = pp.equilibria(LAISSEZ)
    assert [e.kind for e in found] == ["saddle", "stable spiral", "saddle"]
    np.testing.assert_allclose([e.state for e in found], [(0, 0), (1.4, 1.65), (8, 0)], atol=1e-10)
    np.testing.assert_allclose(found[1].jacobians[0], [[-0.175, -0.7], [1.65, 0]], atol=1e-10)


def test_laissez_faire_hides_two_cycles(laissez_cycles):
    inner, outer = laissez_cycles
    assert (inner.stable, outer.stable) == (False, True)
    assert (height(inner), height(outer)) == (printed("5.104427"), printed("6.038351"))
    assert (inner.period, outer.period) == (printed("8.388285"), printed("9.466853"))
    assert (inner.multiplier, outer.multiplier) == (printed("1.2757"), printed("0.7406"))


@pytest.mark.parametrize(
    ("name", "bounds", "expected"),
    [
        ("gamma", (5, 11), ["7.91798"]),
        ("beta", (0.5, 0.95), ["0.67782"]),
        ("alpha", (0.1, 12), ["0.18580", "10.758"]),
    ],
)
def test_laissez_faire_folds_of_cycles(name, bounds, expected):
    diagram = pp.bifurcations(LAISSEZ, name, bounds)
    assert kinds(diagram) == ["cycle-fold"] * len(expected)
    assert [point.value for point in diagram.points] == list(map(printed, expected))


@pytest.mark.parametrize(("richness", "count"), [(6, 0), (7.917, 0), (7.919, 2)])
def test_cycles_on_either_side_of_the_fold(richness, count):
    assert len(pp.cycles(LAISSEZ.with_params(gamma=richness))) == count


def test_the_fold_curve_keeps_out_of_the_globally_stable_region():
    (curve,) = pp.bifurcation_curves(LAISSEZ, gamma=(5, 10), beta=(0.4, 0.95))
    richness, need = curve.values[np.argsort(curve.values[:, 1])].T
    assert (richness > 4 + 4 * np.sqrt(1 - need)).all()
    # The curve is a polyline, so between its points it is less accurate than they are.
    assert np.interp([0.67782, 0.7], need, richness) == pytest.approx([8, 7.91798], abs=0.01)


def harrison(phi):
    left = alpha * (x - X_STAR - X_STAR * sp.log(x / X_STAR))
    prey = left if phi == HUNGRY else left.subs(x, 2) + alpha * (1 - beta) * (x - 2)
    return prey, Y_STAR * sp.log(Y_STAR / y) + y - Y_STAR


@pytest.mark.parametrize("phi", [HUNGRY, FULL], ids=["hungry", "full"])
def test_the_second_part_of_harrisons_function_depends_on_y(phi):
    prey, predators = harrison(phi)
    claimed = alpha * (phi - beta) * (x * (1 - x / gamma) / phi - Y_STAR)

    def error(function):
        return sp.cancel(piece(LAISSEZ, phi).dot([function.diff(x), function.diff(y)]) - claimed)

    assert error(prey + predators) == 0
    assert error(prey + predators.subs(y, x)) != 0


def test_harrisons_function_pauses_on_a_whole_line():
    function = sum(harrison(HUNGRY))
    rate = piece(LAISSEZ, HUNGRY).dot([function.diff(x), function.diff(y)])
    assert sp.cancel(rate.subs(x, X_STAR)) == 0


def test_the_guaranteed_region_lies_inside_the_unstable_cycle(laissez_cycles):
    function = sp.Piecewise((sum(harrison(HUNGRY)), x < 2), (sum(harrison(FULL)), True))
    energy = sp.lambdify([x, y], function.subs({alpha: 2, beta: 0.7, gamma: 8}))
    edge = (8 - np.sqrt(8**2 - 8 * (8 - 1.4))) / 2
    assert edge * (1 - edge / 8) == pytest.approx(1.65)
    assert energy(*laissez_cycles[0].states.T).min() > energy(edge, 1.65)


def test_prey_alone_is_never_a_stable_node_under_the_assumptions():
    jacobian = piece(LAISSEZ, FULL).jacobian([x, y]).subs({x: gamma, y: 0})
    assert sp.expand(jacobian.det() + alpha * (1 - beta)) == 0
    assert pp.equilibria(LAISSEZ.with_params(gamma=2.01, beta=0.99))[-1].kind == "saddle"
    assert pp.equilibria(LAISSEZ.with_params(gamma=1))[-1].kind == "stable node"


# The Leslie model


@pytest.mark.parametrize(
    ("pace", "pressure", "richness", "prey"),
    [(1, 2, 6, 6 / 7), (1, 0.18, 9, 7.38), (0.1, 0.35, 10, 6.5)],
)
def test_leslie_examples_without_cycles(pace, pressure, richness, prey):
    model = LESLIE.with_params(A=pace, B=pressure, gamma=richness)
    coexistence, alone = pp.equilibria(model)
    assert coexistence.state == pytest.approx([prey, pressure * prey])
    assert coexistence.stable
    assert alone.kind == "saddle"
    assert not pp.cycles(model)


def test_leslie_example_with_two_cycles():
    inner, outer = pp.cycles(pp.models.leslie)
    assert (inner.stable, outer.stable) == (False, True)
    assert (height(inner), height(outer)) == (printed("2.926864"), printed("3.268806"))
    assert (inner.period, outer.period) == (printed("41.721102"), printed("39.270861"))
    assert inner.multiplier == printed("309")


def test_leslie_fold_of_cycles():
    (fold,) = pp.bifurcations(pp.models.leslie, "B", (1.2, 2)).points
    assert (fold.kind, fold.value) == ("cycle-fold", printed("1.75777"))


def test_leslie_hopf_points(leslie_diagram):
    assert kinds(leslie_diagram) == ["hopf", "discontinuous-hopf", "cycle-fold"]
    hopf, corner, _ = leslie_diagram.points
    assert (hopf.value, corner.value) == pytest.approx((0.55, 0.8), abs=1e-8)
    assert corner.state == pytest.approx([2, 1.6])


def test_leslie_has_one_cycle_between_its_hopf_points():
    (cycle,) = pp.cycles(LESLIE)
    assert cycle.stable
    assert cycle.period == printed("30.005351")


def test_the_leslie_hopf_point_is_a_centre_not_supercritical(leslie_diagram):
    conserved = sp.log(y) / A - sp.log(x) + sp.log(1 - x / gamma - y / (2 * B * x))
    rate = piece(LESLIE, FULL).dot([conserved.diff(x), conserved.diff(y)])
    assert sp.factor(rate.subs(A, 2 * B - 1)) == 0
    assert leslie_diagram.points[0].coefficient == 0
    assert not pp.cycles(LESLIE.with_params(B=0.55))

    # A supercritical cycle would have shrunk to almost nothing this close to the Hopf point.
    (cycle,) = pp.cycles(LESLIE.with_params(B=0.5501))
    assert cycle.states[:, 0].min() < 2 < 7 < cycle.states[:, 0].max()


@pytest.mark.parametrize("start", [2.5, 2.6, 2.7])
def test_orbits_round_the_leslie_centre_close(start):
    def rates(_, state):
        prey, predators = state
        return [
            prey * (1 - prey / 10) - min(prey / 2, 1) * predators,
            0.1 * predators * (1 - predators / (0.55 * prey)),
        ]

    def ray(_, state):
        return state[0] - 4.5

    ray.direction = -1
    run = solve_ivp(rates, (0, 100), [4.5, start], "DOP853", events=ray, rtol=1e-12, atol=1e-12)
    assert run.t_events[0][-1] > 50
    assert run.y_events[0][:, 1] == pytest.approx(start, abs=1e-8)


@pytest.mark.parametrize(("phi", "loss"), [(HUNGRY, y * (4 - x) / (2 * x)), (FULL, 0)])
def test_the_dulac_weight(phi, loss):
    flow = piece(LESLIE, phi)
    log_weight = (2 * B / A - 2) * sp.log(y) - 2 * sp.log(x)
    spread = flow.jacobian([x, y]).trace() + flow.dot([log_weight.diff(x), log_weight.diff(y)])
    assert sp.cancel(spread - (2 * B - 1 - A - loss)) == 0


def one_sided(pressure):
    corner = pp.equilibria(LESLIE.with_params(B=pressure, gamma=2 / (1 - pressure)))[0]
    assert corner.kind == "corner"
    return corner.jacobians


@pytest.mark.parametrize("pressure", [0.43, 0.85])
def test_one_sided_jacobians(pressure):
    expected = [[[k * pressure - 1, -1], [0.1 * pressure, -0.1]] for k in (1, 2)]
    np.testing.assert_allclose(one_sided(pressure), expected, atol=1e-10)


def test_clarkes_eigenvalues_cross_the_axis():
    left, right = one_sided(0.85)
    share = left.trace() / (left.trace() - right.trace())
    assert share == printed("0.294118")
    values = np.linalg.eigvals((1 - share) * left + share * right)
    assert values.real == pytest.approx(0, abs=1e-12)
    assert np.abs(values.imag) == pytest.approx(np.sqrt(0.1 * (0.85 - 0.1)))


def test_clarkes_eigenvalues_stay_on_the_left():
    left, right = one_sided(0.43)
    shares = np.linspace(0, 1, 101)[:, None, None]
    assert np.linalg.eigvals((1 - shares) * left + shares * right).real.max() < 0


@pytest.mark.parametrize(
    ("pace", "below", "above"), [(0.3, [True], [False, True]), (0.4, [True], [])]
)
def test_the_corner_sheds_an_unstable_cycle_only_for_slow_predators(pace, below, above):
    # The two linear halves balance at A = (3√5 − 1)/(5√5 + 5) = 0.3528.
    for pressure, expected in [(0.7995, below), (0.8005, above)]:
        assert [c.stable for c in pp.cycles(LESLIE.with_params(A=pace, B=pressure))] == expected


# The arctan response


def test_arctan_laissez_faire_hopf():
    (hopf,) = pp.bifurcations(pp.models.laissez_faire_arctan, "gamma", (5, 11)).points
    assert (hopf.kind, hopf.value) == ("hopf", printed("6.452055"))
    assert hopf.coefficient == printed("-0.055792")


@pytest.mark.parametrize(
    "model",
    [
        pp.models.laissez_faire_arctan.with_params(beta=0.1),
        pp.models.leslie_arctan.with_params(A=0.1, B=3, gamma=10),
    ],
    ids=["laissez-faire", "leslie"],
)
def test_two_cycles_survive_smoothing(model):
    (coexistence,) = [e for e in pp.equilibria(model) if e.state.all()]
    assert coexistence.stable
    assert [cycle.stable for cycle in pp.cycles(model)] == [False, True]

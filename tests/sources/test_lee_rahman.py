"""Lee and Rahman's herding models: checked values, and where we differ from the poster.

The six-digit values were computed apart from the package. The rest come from closed forms, or
from SciPy on the smooth equations for w = √x.
"""

import math

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar

import predprey as pp

HERDING, QUOTA = pp.models.herding, pp.models.herding_quota

x, y, s, c, b, d = sp.symbols("x y s c b d", positive=True)
TAKE = b * (1 - sp.exp(-d * x))
FIELD = sp.Matrix([x * (1 - x) - sp.sqrt(x) * y - TAKE, y * (c * sp.sqrt(x) - s)])


def printed(value):
    """Equal to a value given to six decimal places."""
    return pytest.approx(value, abs=5e-7)


def hump(w, b=0.0, d=1.0):
    """The height of the prey nullcline at the width w, with no handling time."""
    return w - w**3 + (b * math.expm1(-d * w * w) / w if w else 0.0)


def prey_only(b, d=1.0, bracket=(0.01, 1.1)):
    return brentq(lambda z: z * (1 - z) + b * math.expm1(-d * z), *bracket, xtol=1e-14)


def follow(start, until, stop, s, b=0.0, h=0.0):
    """An orbit of (w, y) with c = d = 1, which ends if w reaches `stop`."""

    def field(time, state):
        w, y = state
        return [(hump(w, b) - y / (1 + h * w)) / 2, y * (w / (1 + h * w) - s)]

    def arrived(time, state):
        return state[0] - stop

    arrived.terminal = True
    return solve_ivp(field, (0, until), start, "DOP853", events=arrived, rtol=1e-11, atol=1e-16)


def separatrix_height(w, s, b=0.0, h=0.0):
    return follow((1e-6, (1 - b + 2 * s) * 1e-6), -300, w, s, b, h).y[1, -1]


def gap(s, b=0.0, h=0.0):
    """How far the orbit into the origin passes above the orbit out of the prey-only state."""
    w = s / (1 - s * h)
    invasion = follow((math.sqrt(prey_only(b)), 1e-9), 500, w, s, b, h)
    return separatrix_height(w, s, b, h) - invasion.y[1, -1]


def by_kind(diagram):
    assert sorted(point.kind for point in diagram.points) == ["branch", "heteroclinic", "hopf"]
    return {point.kind: point for point in diagram.points}


@pytest.fixture(scope="module")
def without_quota():
    return pp.bifurcations(HERDING, "s", (0.4, 1.1))


@pytest.fixture(scope="module")
def with_quota():
    return pp.bifurcations(QUOTA, "s", (0.4, 1.1))


# Model 1


def test_equilibria_without_a_quota():
    origin, together, alone = pp.equilibria(HERDING)
    assert (origin.kind, origin.eigenvalues, origin.stable) == ("no Jacobian", None, None)
    assert together.state == printed([0.3025, 0.383625])
    assert together.kind == "unstable spiral"
    assert alone.state == printed([1, 0])
    assert alone.eigenvalues == printed([0.45, -1])


@pytest.mark.parametrize(("s", "c"), [(0.5, 1), (0.6, 1), (1.1, 2), (1.2, 2), (2.1, 2)])
def test_the_first_table(s, c):
    _, *together, alone = pp.equilibria(HERDING.with_params(s=s, c=c))
    assert alone.stable == (s > c)
    assert len(together) == (s < c)
    for found in together:
        assert found.state == pytest.approx([s**2 / c**2, s * (c**2 - s**2) / c**3])
        assert found.stable == (s > c / math.sqrt(3))


def test_the_cycle():
    (cycle,) = pp.cycles(HERDING)
    assert cycle.period == printed(20.424605)
    assert cycle.stable


def test_bifurcations_without_a_quota(without_quota):
    points = by_kind(without_quota)
    assert points["branch"].value == printed(1)
    assert points["hopf"].value == printed(1 / math.sqrt(3))
    assert points["hopf"].coefficient == printed(-0.812897)
    assert points["heteroclinic"].value == printed(0.541497)
    assert brentq(gap, 0.5, 0.57) == printed(0.541497)


def test_the_period_grows_as_a_logarithm_near_the_loop(without_quota):
    loop = brentq(gap, 0.5, 0.57)
    (branch,) = [branch for branch in without_quota.branches if branch.kind == "cycle"]
    distance = branch.values - loop
    close = (distance > 1e-6) & (distance < 1e-3)
    assert close.sum() >= 3
    slope, _ = np.polyfit(-np.log(distance[close]), branch.periods[close], 1)
    assert slope == pytest.approx(2 / (1 - loop), rel=0.01)


def test_the_prey_dies_out_in_finite_time():
    orbit = pp.simulate(HERDING, (0.5, 1), 10)
    assert dict(orbit.extinctions) == {"x": printed(2.130118)}
    assert follow((math.sqrt(0.5), 1), 10, 0, s=0.55).t[-1] == printed(2.130118)

    after = orbit.t > 2.130119
    assert (orbit.states[after, 0] == 0).all()
    starving = orbit.states[after, 1] * np.exp(0.55 * orbit.t[after])
    assert starving == pytest.approx(starving[0], rel=1e-6)


@pytest.mark.parametrize("model", [HERDING, QUOTA], ids=["no quota", "quota"])
@pytest.mark.parametrize("s", [0.3, 0.55, 1.5])
@pytest.mark.parametrize("start", [(1e-4, 0.05), (0.05, 1), (1, 4.5)])
def test_extinction_comes_within_the_proved_time(model, s, start):
    k = 1 + 2 * s
    bound = 2 / k * math.log(start[1] / (start[1] - k * math.sqrt(start[0])))
    assert pp.simulate(model.with_params(s=s), start, 20).extinctions["x"] <= bound


@pytest.mark.parametrize(("model", "b"), [(HERDING, 0), (QUOTA, 0.3)], ids=["no quota", "quota"])
def test_the_origins_stable_manifold_borders_the_basin_of_extinction(model, b):
    found = pp.basins(model, resolution=40)
    kinds = [attractor.kind for attractor in found.attractors]
    assert sorted(kinds) == ["equilibrium" if b else "cycle", "extinction"]
    border = [separatrix_height(math.sqrt(prey), 0.55, b) for prey in found.grid[0]]
    above = found.grid[1][:, None] > border
    lost = kinds.index("extinction")
    assert (found.labels == np.where(above, lost, 1 - lost)).all()


# Model 2


def test_equilibria_with_a_quota():
    origin, together, alone = pp.equilibria(QUOTA)
    assert origin.kind == "no Jacobian"
    assert together.state == printed([0.3025, 0.241244])
    assert together.kind == "stable spiral"
    assert together.eigenvalues == printed([-0.023002 + 0.346544j, -0.023002 - 0.346544j])
    assert alone.state == printed([0.792857, 0])
    assert alone.kind == "saddle"


def test_bifurcations_with_a_quota(with_quota):
    points = by_kind(with_quota)
    assert points["branch"].value == printed(0.890425)
    assert points["hopf"].value == printed(0.517766)
    assert points["hopf"].coefficient == printed(-1.321702)
    assert points["heteroclinic"].value == printed(0.479595)
    assert brentq(gap, 0.45, 0.51, args=(0.3,)) == printed(0.479595)


def test_a_rising_quota_saves_the_herd_calms_it_and_starves_the_predator():
    points = by_kind(pp.bifurcations(QUOTA.with_params(s=0.5), "b", (0, 0.95)))
    filled = 1 - math.exp(-0.25)
    loop = brentq(lambda b: gap(0.5, b), 0.1, 0.3)
    assert points["heteroclinic"].value == pytest.approx(loop, abs=1e-5)
    assert points["hopf"].value == printed(0.25 / (2 * (1 - filled) - filled / 0.25))
    assert points["branch"].value == printed(0.25 * 0.75 / filled)


@pytest.mark.parametrize(("u", "calms"), [(0.3, True), (1.25, True), (1.26, False), (2, False)])
def test_a_quota_calms_only_if_the_hunters_are_inefficient(u, calms):
    at_hopf = QUOTA.with_params(s=1 / math.sqrt(3), b=0.1, d=3 * u)
    (together,) = [found for found in pp.equilibria(at_hopf) if found.state[1] > 0]
    assert together.stable == calms


@pytest.mark.parametrize(
    ("b", "d", "herds"), [(0.9, 1, 1), (0.51, 2, 0), (0.16, 6, 1), (0.17, 6, 2), (0.27, 6, 0)]
)
def test_the_number_of_prey_only_states(b, d, herds):
    found = pp.equilibria(QUOTA.with_params(b=b, d=d))
    assert sum(e.state[0] > 0 and e.state[1] == 0 for e in found) == herds


def test_the_threshold_appears_at_one_over_d_and_ends_in_a_fold():
    alone = pp.Flow({"x": "x*(1 - x) - b*(1 - exp(-6*x))"}, {"b": 0.22}, {"x": (0, 1.1)})
    branch, fold = pp.bifurcations(alone, "b", (0, 0.32)).points
    most = minimize_scalar(lambda x: x * (1 - x) / math.expm1(-6 * x), bounds=(0.01, 1))
    assert (branch.kind, branch.value) == ("branch", printed(1 / 6))
    assert (fold.kind, fold.value) == ("fold", printed(-most.fun))


def test_a_handling_time_moves_all_three_bifurcations():
    eaten = "sqrt(x)*y/(1 + h*sqrt(x))"
    model = pp.Flow(
        {"x": f"x*(1 - x) - {eaten}", "y": f"{eaten} - y/2"}, {"h": 0.3}, HERDING.window
    )
    points = by_kind(pp.bifurcations(model, "h", (0, 1.2)))
    top = brentq(lambda w: 2 * w * (1 - 2 * w**2) / (1 - w**2) - 0.5, 0.58, 0.7)
    loop = brentq(lambda h: gap(0.5, h=h), 0.1, 0.3)
    assert points["heteroclinic"].value == pytest.approx(loop, abs=1e-5)
    assert points["hopf"].value == printed((3 * top**2 - 1) / (2 * top * (1 - 2 * top**2)))
    assert points["branch"].value == printed(1)


# Differences from the poster


def test_the_square_root_covers_only_the_prey():
    state = {x: s**2 / c**2, y: s * (c**2 - s**2) / c**3, b: 0}
    as_printed = sp.Matrix([x * (1 - x) - sp.sqrt(x * y), -s * y + c * sp.sqrt(x * y)])
    assert sp.simplify(FIELD.subs(state)).is_zero_matrix
    assert all(abs(rate) > 0.1 for rate in as_printed.subs(state).subs({s: 0.55, c: 1}))


def test_the_quotas_exponent_holds_the_unscaled_prey():
    X, N, B, D, r = sp.symbols("X N B D r", positive=True)

    def scaled(exponent):
        take = B * (1 - sp.exp(-exponent)) / (r * N)
        return sp.simplify(take.subs({X: N * x, B: r * N * b, D: d / N}) - TAKE)

    assert scaled(D * X) == 0
    assert scaled(D * x).has(N)


def test_the_derivative_of_the_quota():
    assert sp.simplify(TAKE.diff(x) - b * d * sp.exp(-d * x)) == 0

    together = pp.equilibria(QUOTA)[1]
    prey, predators = together.state
    rest = 1 - 2 * prey - predators / (2 * math.sqrt(prey))
    corner = together.jacobians[0][0, 0]
    assert corner == pytest.approx(rest - 0.3 * math.exp(-prey))
    assert corner != pytest.approx(rest - 0.3 * (1 - math.exp(-prey)), abs=0.1)


def test_the_stability_criterion_for_coexistence():
    def criterion(s, slope):
        """Negative for stability, given the derivative of the quota; b = 0.3 and c = d = 1."""
        left = math.exp(-(s**2))
        return 0.3 * (1 - left) + s**2 - 3 * s**4 - 2 * s**2 * slope(left)

    def ours(s):
        return criterion(s, lambda left: 0.3 * left)

    def posters(s):
        return criterion(s, lambda left: 0.3 * (1 - left))

    assert brentq(ours, 0.4, 0.7) == printed(0.517766)
    assert brentq(posters, 0.4, 0.7) == printed(0.597768)
    assert ours(0.55) < 0 < posters(0.55)
    settled = follow((0.6, 0.3), 800, 0, s=0.55, b=0.3).y[:, -1]
    assert settled == printed([0.55, 0.241244])


def test_the_stability_of_the_prey_only_state():
    # Stable although s < c, where the poster has it unstable.
    z = prey_only(0.3)
    assert math.sqrt(z) < 0.95 < 1
    assert pp.equilibria(QUOTA.with_params(s=0.95))[-1].stable
    assert follow((0.8, 0.05), 400, 0, s=0.95, b=0.3).y[:, -1] == printed([math.sqrt(z), 0])

    # Unstable although both of the poster's conditions hold.
    a = prey_only(0.22, 6, (0.01, 0.4))
    assert -0.22 * 6 * (1 - math.exp(-6 * a)) < 1
    _, threshold, _ = pp.equilibria(QUOTA.with_params(s=1.1, b=0.22, d=6))
    expected = [1 - 2 * a - 0.22 * 6 * math.exp(-6 * a), math.sqrt(a) - 1.1]
    assert threshold.eigenvalues == pytest.approx(expected)
    assert threshold.kind == "saddle"


def test_a_quota_can_change_the_origin():
    w = sp.Symbol("w", positive=True)
    assert sp.limit(FIELD[0].subs({x: w**2, y: 0}) / (2 * w**2), w, 0) == (1 - b * d) / 2

    def small_herd(b):
        return pp.simulate(QUOTA.with_params(b=b, d=6), (0.01, 0), 200).states[-1, 0]

    assert small_herd(0.12) == printed(prey_only(0.12, 6))
    assert small_herd(0.22) < 1e-20

"""Chapter 5's explanations in words, against closed forms and plain iteration."""

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq

import predprey as pp


def jacobian(model):
    return sp.Matrix(list(model.equations.values())).jacobian(sp.symbols(model.variables))


def positive(model):
    return [point for point in pp.equilibria(model) if point.state.min() > 1e-9]


def fixed_number_flip_side(a, hidden, d, e=0.1):
    """1 + τ + Δ at coexistence in the fixed-number model, derived by hand."""
    x = hidden + 1 / (d - e)
    return 2 + 2 * a * (1 - 2 * x) - x * (a * (1 - x) - 1) * (d - e) ** 2 / d


@pytest.mark.parametrize(("a", "hidden", "gain"), [(2.8, 0.4, 10.2054), (2, 0.3, 30.198)])
def test_a_stronger_predator_can_flip_a_prey_that_is_stable_alone(a, hidden, gain):
    assert abs(2 - a) < 1
    exact = brentq(lambda d: fixed_number_flip_side(a, hidden, d), 8, 40)
    assert exact == pytest.approx(gain, abs=5e-4)
    model = pp.models.type_two_refuge.with_params(a=a, R=hidden, b=3)
    (weak,) = positive(model.with_params(d=0.99 * gain))
    (strong,) = positive(model.with_params(d=1.01 * gain))
    assert weak.stable and strong.eigenvalues.real.min() < -1


def test_the_predators_flip_leaves_the_prey_alternating():
    x, y = 0.52, 0.18
    prey = []
    for _ in range(200):
        eaten = (x - 0.4) * y / (1 + 0.1 * (x - 0.4))
        x, y = 2.8 * x * (1 - x) - 3 * eaten, 11 * eaten
        prey.append(x)
    assert sorted(prey[-2:]) == pytest.approx([0.458, 0.544], abs=5e-4)


def test_a_fixed_share_can_uncover_the_predators_own_overshoot():
    # With r = 1 the prey's own multiplier is 0, and u = aΨN is 20/7.
    model = pp.models.prey_refuge.with_params(r=1, a=40, d=0.9)
    (point,) = positive(model)
    by_hand = np.linalg.eigvals([[2 / 7, -20 / 7], [2 / 7, -13 / 7]])
    assert sorted(point.eigenvalues.real) == pytest.approx(sorted(by_hand))
    assert by_hand.min() < -1 < by_hand.max() < 1


def test_a_large_enough_share_hidden_closes_the_top_of_the_triangle():
    n, p, r, a, d = sp.symbols("N P r a d")
    level = r / (r + a * (1 - d) ** 2)
    det = jacobian(pp.models.prey_refuge).det().subs(p, (1 - d) * n).subs(n, level)
    assert sp.cancel(det - 1 - level * (a * (1 - d) * (r - 1) - r)) == 0


def test_the_host_refuge_model_cannot_flip():
    x, y, growth, c, exposed = sp.symbols("x y lambda c Psi")
    grown = sp.exp(y)
    # For 0 < Ψ ≤ 1 and x, y > 0 the signs are (+, −; +, +), so τ and Δ are positive.
    sheltered = growth * (1 - exposed) / (1 + c * x) ** 2
    attacked = growth * exposed * grown / (grown + c * x) ** 2
    signed = [
        [sheltered + attacked, -x * attacked],
        [exposed * (1 - 1 / grown), exposed * x / grown],
    ]
    gap = jacobian(pp.models.host_refuge) - sp.Matrix(signed)
    assert gap.applyfunc(sp.cancel).is_zero_matrix


def test_hosts_that_need_mates_can_coexist_twice_below_the_bound():
    c, s, exposed, growth = 0.01, 5, 0.5, 3.3
    assert growth < (c + exposed) * (1 + exposed * s) / exposed

    def surplus(y):
        x = y / (exposed * -np.expm1(-y))
        survive = (1 - exposed) / (1 + c * x) + exposed / (np.exp(y) + c * x)
        return growth * survive * x / (s + x) - 1

    roots = [brentq(surplus, 1, 10), brentq(surplus, 10, 100)]
    assert roots == pytest.approx([4.778, 25.00], abs=5e-3)
    model = pp.models.host_refuge_allee.with_params(c=c, s=s, Psi=exposed, λ=growth)
    wide = pp.Map(model.equations, model.params, {"x": (0, 300), "y": (0, 150)})
    assert [point.state[1] for point in positive(wide)] == pytest.approx(roots)


def test_a_strong_allee_effect_has_a_threshold_below_its_carrying_capacity():
    model = pp.Map({"x": "4*x^2/((1 + x)*(0.5 + x))"}, window={"x": (0, 3)})
    origin, threshold, capacity = pp.equilibria(model)
    exact = (5 + np.array([-1, 1]) * np.sqrt(17)) / 4
    assert [threshold.state[0], capacity.state[0]] == pytest.approx(exact)
    assert (origin.stable, threshold.stable, capacity.stable) == (True, False, True)


def test_the_worked_centre_manifold_carries_the_orbits():
    x, y = 0.01, 0.0
    for _ in range(40):
        before = x
        x, y = x - x * y + x**3, y / 2 + x**2
    assert y / x**2 == pytest.approx(2, rel=1e-2)
    assert (x - before) / before**3 == pytest.approx(-1, rel=1e-2)


def test_the_invariant_curve_preset_draws_a_large_loop_at_once():
    orbit = pp.simulate(pp.models.host_refuge.with_params(λ=5.5), (1.5, 1), 600)["x"]
    assert np.ptp(orbit[30:100]) == pytest.approx(np.ptp(orbit[300:]), rel=0.02)
    assert np.ptp(orbit[30:100]) > 3.5  # of an axis that runs to 8
    assert len(np.unique(orbit[400:].round(3))) > 150


def test_mate_limitation_shrinks_the_predators_settled_swing():
    swings = []
    for m in (0, 0.5, 5):
        n = p = 0.2
        for _ in range(2000):
            before = p
            growth = 5 * n * (1 - n) * np.exp(-1 / (1 + n / 2))
            n, p = n + growth - n * p / 2, p + p * (n / 2 - p) * p / (m + p)
        swings.append(abs(p - before))
    assert swings == pytest.approx([0.044, 0.019, 0.003], abs=5e-4)


def test_a_refuge_saves_the_host_from_one_flood_of_parasitoids_but_not_from_yearly_ones():
    def hosts_left(x, floods):
        y = 0.0
        for year in range(300):
            y = 50.0 if year < floods else y
            survive = 0.5 / (1 + x) + 0.5 / (np.exp(y) + x)
            x, y = 4 * x * survive * x / (0.5 + x), 0.5 * x * (1 - np.exp(-y))
        return x

    for start in (0.4, 2, 100):
        assert hosts_left(start, floods=1) == pytest.approx(2.16, abs=5e-3)
        assert hosts_left(start, floods=300) < 1e-9


def test_a_swing_far_from_the_stable_band_of_the_fixed_share_model_is_fatal():
    r, a = 2.4, 4
    prey, predators = r / (r + a) + 1e-3, r / (r + a)
    for _ in range(200):
        prey, predators = (
            prey + r * prey * (1 - prey) - a * prey * predators,
            predators + a * predators * (prey - predators),
        )
        if min(prey, predators) < 0:
            break
    assert min(prey, predators) < 0


def test_the_prey_mate_models_extinction_bound_is_its_fold():
    half = sp.Symbol("K", positive=True)
    bound = (sp.sqrt(1 + half) + sp.sqrt(half)) ** 2
    assert sp.expand((bound - 1) ** 2 - 4 * bound * half) == 0


def test_the_saturated_preys_growth_can_be_written_with_its_balance():
    n, beta, s = sp.symbols("N beta s", positive=True)
    balance = sp.log((1 - n) / n) - beta / (1 + s * n)
    growth = n * (1 - n) * sp.exp(-beta / (1 + s * n))
    assert sp.simplify(n**2 * sp.exp(balance) / growth) == 1


def test_chaotic_futures_a_hair_apart_part_after_about_fourteen_years():
    x, gaps = np.array([0.1, 0.1001]), []
    for _ in range(20):
        gaps.append(abs(x[0] - x[1]))
        x = 3.9 * x * (1 - x)
    assert np.flatnonzero(np.array(gaps) > 0.1)[0] == 14


def test_the_outbreaks_with_no_refuge_repeat_every_twenty_two_years():
    states = [(1.5, 1.0)]
    for _ in range(3000):
        x, y = states[-1]
        spared = x * np.exp(-y)
        states.append((8 * spared / (1 + spared), x - spared))
    returns = [k for k in range(1, 45) if np.allclose(states[-1], states[-1 - k], rtol=1e-8)]
    assert returns == [22, 44]


def test_a_rare_predator_cannot_invade_chaotic_prey_with_no_refuge():
    x = np.sin(np.linspace(0, np.pi / 2, 100_001)[1:]) ** 2  # how the map at a = 4 spreads its prey
    assert np.log(3.5 * x / (1 + 0.1 * x)).mean() < -0.1


def lowest_predators(e, limit):
    """In the second half of the prey mate model's live orbit."""
    x, y, predators = 0.35, 0.25, []
    for _ in range(200):
        eaten = x * y / (1 + e * x)
        x, y = max(4.1 * x * (1 - x) - 3 * eaten, 0) * x / (limit + x), 3.5 * eaten
        predators.append(y)
    return min(predators[100:])


def test_the_prey_mate_orbit_lasts_as_long_as_its_loop():
    assert lowest_predators(0.5, 0.3) == pytest.approx(0.04, abs=0.005)
    assert 0.001 < lowest_predators(0.5, 0.36) < 0.005
    assert lowest_predators(0.1, 0.2) > 1e-12
    assert lowest_predators(0.5, 0.37) == lowest_predators(0.08, 0.2) == 0


def test_the_refuge_orbit_settles_soonest_for_a_middling_refuge():
    def last_step_away(hidden):
        x, y, last = 0.3, 0.5, 0
        prey = hidden + 1 / 3.4
        rest = prey, 3.5 / 3 * prey * (3 - 4 * prey)
        for step in range(1, 100):
            eaten = (x - hidden) * y / (1 + 0.1 * (x - hidden))
            x, y = 4 * x * (1 - x) - 3 * eaten, 3.5 * eaten
            last = last if np.allclose((x, y), rest, rtol=0, atol=0.005) else step
        return last

    assert [k for k in range(9, 23) if last_step_away(k / 100) < 10] == list(range(14, 20))

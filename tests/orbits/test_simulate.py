"""Orbits and their Lyapunov exponents, against closed forms."""

import numpy as np
import pytest

import predprey as pp
from predprey._orbits import trajectories
from predprey._support import progress


@pytest.mark.parametrize("start", [0.1, 1e-30])
def test_logistic_growth_even_from_a_tiny_start(start):
    orbit = pp.simulate(pp.Flow({"x": "x*(1 - x)"}), start, 100)
    assert (orbit.t[0], orbit.t[-1]) == (0, 100)
    assert orbit.states[:, 0] == pytest.approx(1 / (1 + (1 / start - 1) * np.exp(-orbit.t)), 1e-7)
    assert not orbit.extinctions


def test_three_variables():
    orbit = pp.simulate(pp.Flow({"a": "-a", "b": "a - b", "c": "b"}), {"a": 1, "b": 0, "c": 0}, 60)
    assert orbit.states[-1] == pytest.approx([np.exp(-60), 60 * np.exp(-60), 1], rel=1e-6, abs=0)
    assert not orbit.extinctions


@pytest.mark.parametrize(("loss", "time"), [("sqrt(x)", 2), ("x^0.8", 5), ("0.25", 4)])
def test_extinction_in_finite_time(loss, time):
    orbit = pp.simulate(pp.Flow({"x": f"-{loss}", "y": "-y"}), (1, 1), 10)
    assert orbit.extinctions == {"x": pytest.approx(time, abs=1e-8)}
    assert (orbit.states >= 0).all()
    assert orbit.states[-1].tolist() == [0, pytest.approx(np.exp(-10))]


@pytest.mark.parametrize("when", [{"until": 4}, {"times": np.linspace(0, 4, 30)}])
def test_a_population_keeps_its_past_when_it_dies_out(when):
    orbit = pp.simulate(pp.Flow({"x": "-sqrt(x)", "y": "-y"}), (1, 1), **when)
    assert orbit["x"] == pytest.approx(np.maximum(1 - orbit.t / 2, 0) ** 2, abs=1e-8)
    assert orbit["y"] == pytest.approx(np.exp(-orbit.t))


def test_fast_decay_is_not_extinction():
    assert not pp.simulate(pp.Flow({"x": "-1e6*x"}), 1, 1e6).extinctions


def test_a_corner_is_met_exactly():
    orbit = pp.simulate(pp.Flow({"x": "min(x, 1)"}), 0.5, 3)
    assert np.abs(orbit.t - np.log(2)).min() < 1e-10
    assert orbit.states[-1, 0] == pytest.approx(4 - np.log(2), abs=1e-9)


def test_a_brief_visit_across_a_corner_counts():
    model = pp.Flow({"t": "1", "area": "max(1e-8 - (t - 1.001)^2, 0)"}, window={"t": (-9, 9)})
    assert pp.simulate(model, (0, 0), 3).states[-1, 1] == pytest.approx(4e-12 / 3, rel=1e-4, abs=0)


def test_stiffness():
    model = pp.Flow({"x": "-1e9*(x - cos(t))", "t": "1"}, window={"x": (-2, 2)})
    assert pp.simulate(model, (0, 0), 100).states[-1, 0] == pytest.approx(np.cos(100), abs=1e-7)


@pytest.mark.parametrize(("equation", "time"), [("x^2", 1), ("1 + x^2", np.pi / 4)])
def test_blow_up_is_reported(equation, time):
    with pytest.warns(RuntimeWarning, match="diverges"):
        orbit = pp.simulate(pp.Flow({"x": equation}), 1, 5)
    assert orbit.diverged == pytest.approx(time, abs=1e-7)
    assert np.isfinite(orbit.states).all()


def test_leaving_the_domain_of_the_equations_is_an_error():
    with pytest.raises(ValueError, match="undefined"):
        pp.simulate(pp.Flow({"x": "1 + sqrt(2 - x)"}), 0, 5)


def test_an_endless_run_is_stopped(monkeypatch):
    monkeypatch.setattr(trajectories, "MAX_SOLVER_STEPS", 1000)
    with pytest.raises(ValueError, match="smaller `until`"):
        pp.simulate(pp.models.type_two, (0.5, 0.5), 1e12)


def test_a_map_ends_where_it_leaves_the_quadrant():
    orbit = pp.simulate(pp.Map({"x": "x - 1"}), 2.5, 10)
    assert (orbit.states[:, 0].tolist(), orbit.extinctions) == ([2.5, 1.5, 0.5], {"x": 3})


def test_a_map_that_diverges_is_reported():
    with pytest.warns(RuntimeWarning, match="diverges"):
        assert pp.simulate(pp.Map({"x": "x^2"}), 10, 50).diverged == 7


def test_a_map_takes_the_limit_of_zero_over_zero():
    assert pp.simulate(pp.models.saturation_refuge, (1, 0), 3).states.tolist() == [[1, 0]] * 4


def test_exponent_of_the_full_logistic_map():
    exponents = pp.lyapunov_exponents(pp.Map({"x": "4*x*(1 - x)"}), 0.3)
    assert exponents == pytest.approx([np.log(2)], abs=1e-3)


def test_exponents_of_a_linear_map():
    model = pp.Map({"x": "1 + x/2 + y", "y": "1 + y/5"})
    assert pp.lyapunov_exponents(model, (1, 1)) == pytest.approx(np.log([0.5, 0.2]))


def test_exponents_of_a_cycle():
    exponents = pp.lyapunov_exponents(pp.models.supercritical_hopf, (1, 0))
    assert exponents == pytest.approx([0, -1], abs=1e-4)  # 0 and −2μ


def test_exponents_at_an_equilibrium_on_an_axis():
    model = pp.models.logistic_prey.with_params(delta=1.5)
    assert pp.lyapunov_exponents(model, (0.5, 0.5)) == pytest.approx([-0.25, -1], abs=1e-4)


@pytest.mark.parametrize("model", [pp.models.herding, pp.models.type_two_map])
def test_a_lost_orbit_has_no_exponents(model):
    with pytest.raises(ValueError, match="no Lyapunov exponents"):
        pp.lyapunov_exponents(model, (0.9, 3))


@pytest.mark.parametrize(("building", "shown"), [("", True), ("1", False)])
def test_a_slow_call_shows_progress_except_in_a_build(monkeypatch, capsys, building, shown):
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setenv("PREDPREY_PROGRESS", "1")
    monkeypatch.setenv("PREDPREY_BUILD", building)
    pp.simulate(pp.models.type_two, (0.5, 0.5), 1)
    assert ("simulate [" in capsys.readouterr().err) is shown

"""What the plots draw."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import predprey as pp

LOGISTIC = pp.Map({"x": "r*x*(1 - x)"}, {"r": 3.2}, {"x": (0, 1)})


def drawn(ax, label):
    return [line.get_xydata() for line in ax.lines if line.get_label() == label]


def test_a_portrait_has_every_nullcline_branch_and_the_cycle():
    ax = pp.plot.phase_portrait(pp.models.type_two)
    hump, prey_axis = drawn(ax, "$u$-nullcline")
    upright, predator_axis = drawn(ax, "$v$-nullcline")
    assert hump[:, 1] == pytest.approx((1 - hump[:, 0]) * (0.5 + hump[:, 0]), abs=1e-4)
    assert upright[:, 0] == pytest.approx(0.125, abs=1e-4)
    assert not prey_axis[:, 0].any()
    assert not predator_axis[:, 1].any()
    counts = [len(drawn(ax, label)) for label in ("saddle", "unstable spiral", "stable cycle")]
    assert counts == [2, 1, 1]


def test_separatrices_follow_the_saddle():
    model = pp.Flow({"x": "y", "y": "x"}, window={"x": (-1, 1), "y": (-1, 1)})
    ax = pp.plot.phase_portrait(model)
    for label, slope in (("into a saddle", -1), ("out of a saddle", 1)):
        points = np.concatenate(drawn(ax, label))
        assert points[:, 1] == pytest.approx(slope * points[:, 0], abs=1e-6)
        assert np.ptp(points[:, 0]) > 2


def test_a_portrait_survives_a_line_of_equilibria():
    with pytest.warns(RuntimeWarning, match="not isolated"):
        ax = pp.plot.phase_portrait(
            pp.Flow({"S": "-2*S*I", "I": "2*S*I - I"}), [(1, 0.1)], cycles=False
        )
    assert drawn(ax, "orbit")


def test_a_diagram_is_dashed_where_unstable():
    model = pp.Flow({"x": "m - x^2"}, {"m": 0}, {"x": (-2, 2)})
    ax = pp.plot.bifurcation_diagram(pp.bifurcations(model, "m", (-1, 1)))
    styles = {line.get_linestyle(): np.sign(line.get_ydata().mean()) for line in ax.lines[:2]}
    assert styles == {"-": 1, "--": -1}


def test_the_return_map_of_a_normal_form():
    ax = pp.plot.return_map(pp.models.supercritical_hopf.with_params(mu=0.1))
    r, following = drawn(ax, "one turn later")[0].T
    decay = np.exp(-0.4 * np.pi)
    assert following == pytest.approx((10 * (1 - decay) + decay / r**2) ** -0.5, abs=1e-6)
    assert drawn(ax, "stable cycle")[0] == pytest.approx(np.sqrt(0.1))


def test_a_cobweb_climbs_the_orbit():
    (stairs,) = drawn(pp.plot.cobweb(LOGISTIC, 0.5, 2), "orbit")
    expected = [[0.5, 0], [0.5, 0.8], [0.8, 0.8], [0.8, 0.512], [0.512, 0.512]]
    assert stairs == pytest.approx(np.array(expected))


def test_an_orbit_diagram_draws_no_lost_orbit():
    top, bottom = plt.subplots(2)[1]
    pp.plot.orbit_diagram(LOGISTIC, "r", (2.5, 4.5), 0.3, resolution=3, ax=top, exponent_ax=bottom)
    r, x = top.lines[0].get_xydata().T
    assert x[r == 2.5] == pytest.approx(0.6)
    assert len(np.unique(x[r == 3.5].round(6))) == 4
    assert np.isnan(x[r == 4.5]).all()
    assert top.get_legend_handles_labels()[1] == ["leaves the quadrant"]
    assert bottom.lines[1].get_ydata()[0] == pytest.approx(np.log(0.5))


@pytest.mark.parametrize(
    "draw",
    [
        lambda ax: pp.plot.phase_portrait(LOGISTIC, ax=ax),
        lambda ax: pp.plot.phase_portrait(pp.models.type_two_map, [(0.9, 1.4)], ax=ax),
        lambda ax: pp.plot.time_series(pp.simulate(pp.models.herding, (0.5, 1), 5), ax=ax),
        lambda ax: pp.plot.trace_determinant(ax=ax),
        lambda ax: pp.plot.trace_determinant(pp.models.host_refuge, ax=ax),
        lambda ax: pp.plot.basins(pp.basins(pp.models.cooperation, 5), ax=ax),
        lambda ax: pp.plot.bifurcation_diagram(pp.bifurcations(LOGISTIC, "r", (2, 3.5)), ax=ax),
        lambda ax: pp.plot.parameter_plane(
            pp.bifurcation_curves(pp.models.logistic_prey, delta=(0.5, 2), gamma=(0.1, 1)), ax=ax
        ),
    ],
)
def test_plots_label_and_return_the_axes_they_are_given(draw):
    figure, ax = plt.subplots()
    assert draw(ax) is ax
    assert ax.get_xlabel()
    assert ax.get_ylabel()
    figure.canvas.draw()

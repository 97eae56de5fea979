"""Drawn curves, margins and roots, against NumPy's evaluation of the same formulas."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import exactstab as es
from exactstab.analysis.pictures import plot, plot_bode, plot_nyquist
from exactstab.report.plots.figures import TALL, file_axes
from tests.report.plots.test_plots import BORDERLINE, legend, marked
from tests.support import ROOT

INTEGRATOR = {"tf": "0.5*exp(-s)/(s*(s+1))", "feedback": True}
MOTOR = {
    "tf": "2920.8*exp(-0.005651s)/(0.21349s + 1)",
    "controller": "0.023439 + 0.079007/s^0.7",
    "feedback": True,
}
NEUTRAL = {"characteristic": "s + 1 + 0.5*s*exp(-s) + 2*exp(-s)"}
ORDERS = {"A": [[-0.5, 0.3], [-0.4, -0.9]], "alpha": [0.5, 0.8]}
CUBIC = {"tf": "2/(s+1)^3", "feedback": True}


def orders_function(s):
    q = np.exp(-s)
    return ((1 - q) ** 0.5 + 0.5 * q) * ((1 - q) ** 0.8 + 0.9 * q) + 0.12 * q**2


def motor_loop(s):
    return 2920.8 * np.exp(-0.005651 * s) / (0.21349 * s + 1) * (0.023439 + 0.079007 / s**0.7)


CURVES = [
    (INTEGRATOR, lambda s: 0.5 * np.exp(-s) / (s * (s + 1))),
    (MOTOR, motor_loop),
    (
        {"tf": "0.2/((z-1)*(z-0.5))", "h": 0.1, "feedback": True},
        lambda s: 0.2 / (np.expm1(s / 10) * (np.exp(s / 10) - 0.5)),
    ),
    (
        {"tf": "1/(s^0.5 + 2)", "scheme": "backward", "h": 0.5, "feedback": True},
        lambda s: 1 / ((-2 * np.expm1(-s / 2)) ** 0.5 + 2),
    ),
    (ORDERS, orders_function),
    (NEUTRAL, lambda s: s + 1 + (0.5 * s + 2) * np.exp(-s)),
]


def bode(keys):
    top = plot_bode(es.system(**keys), file_axes())
    return top, top.figure.axes[1]


def curve(ax, index=0):
    return ax.lines[index].get_xdata() + 1j * ax.lines[index].get_ydata()


def mark(ax, start):
    (label,) = (line.get_label() for line in ax.lines if line.get_label().startswith(start))
    return marked(ax, label)[0]


@pytest.mark.parametrize(("keys", "function"), CURVES)
def test_bode_draws_the_function(keys, function):
    top, below = bode(keys)
    frequencies, decibels = top.lines[0].get_data()
    degrees = below.lines[0].get_ydata()
    drawn = 10 ** (decibels / 20) * np.exp(1j * np.radians(degrees))
    np.testing.assert_allclose(drawn, function(1j * frequencies), rtol=1e-8)
    assert len(degrees) > 40
    assert abs(np.diff(degrees)).max() < 10


def test_the_phase_starts_at_the_integrators_and_falls_at_a_pole():
    _, below = bode({"tf": "1/(s^2.5*(s^2+1))", "feedback": True})
    frequencies, degrees = below.lines[0].get_data()
    np.testing.assert_allclose(degrees, np.where(frequencies < 1, -225, -405), atol=1e-6)


def test_margins_are_marked_where_the_formulas_put_them():
    """2/(s+1)^3 is -1/4 at ω = √3, and has modulus 1 where 1 + ω² = 2^(2/3)."""
    crossover = (2 ** (2 / 3) - 1) ** 0.5
    ax = plot_nyquist(es.system(**CUBIC), file_axes())
    assert mark(ax, "proved gain") == pytest.approx(-0.25, abs=1e-3)
    for name in ("proved phase", "proved delay"):
        assert mark(ax, name) == pytest.approx(2 / (1 + 1j * crossover) ** 3, abs=2e-3)
    # Each drawn point is 2/(1 + iω)^3 for some ω, whose angle gives its modulus.
    angles = np.unwrap(np.angle(curve(ax)))
    np.testing.assert_allclose(abs(curve(ax)), 2 * np.cos(angles / 3) ** 3, atol=1e-9)
    top, below = bode(CUBIC)
    assert mark(top, "proved gain") == pytest.approx(3**0.5 - 20j * np.log10(4), abs=0.01)
    phase = -3 * np.degrees(np.arctan(crossover))
    assert mark(below, "proved phase") == pytest.approx(crossover + 1j * phase, abs=0.02)


def test_an_unstable_loop_shows_its_pass_beyond_the_critical_point():
    ax = plot_nyquist(es.system(**MOTOR), file_axes())
    values = motor_loop(1j * np.linspace(200, 400, 2001))
    crossing = values[np.argmin(abs(values.imag))].real
    assert ax.get_xlim()[0] < crossing < -1 < ax.get_xlim()[1]
    assert abs(curve(ax) - crossing).min() < 0.1
    assert ax.get_title() == "Closed loop: unstable, 2 roots outside"
    assert not any(text.startswith("proved") for text in legend(ax))


@pytest.mark.parametrize(
    ("A", "outside"), [("[0.5 1; 0 -0.3]", 0), ("[2 0; 1 -3]", 2), ("[2i 0; 0 0.5]", 1)]
)
def test_the_wound_curve_turns_once_for_each_root_outside(A, outside):
    ax = plot_nyquist(es.system(A=A, scheme="discrete"), file_axes())
    angles = np.unwrap(np.angle(np.concatenate([curve(ax, 1), curve(ax)])))
    assert (angles[0] - angles[-1]) / (2 * np.pi) == pytest.approx(outside, abs=1e-6)


@pytest.mark.parametrize(
    "keys",
    [
        ORDERS,
        NEUTRAL,
        ORDERS | {"memory": 10**9},
        {"A": "1e400", "alpha": 0.5},
        {"A": -1, "alpha": 0.5, "h": "1e-400"},
        {"tf": "0.1i*exp(-s)/(s+1)", "feedback": True},
        {"tf": "0*exp(-s)/(s+pi)", "feedback": True},
        {"characteristic": "s^2 + pi^2"},
        {"characteristic": "1 + s*exp(-s)"},
        {"characteristic": "pi"},
    ],
)
@pytest.mark.slow
def test_every_model_has_a_picture_with_its_verdict(keys):
    system = es.system(**keys)
    for draw in (plot, plot_bode):
        assert f": {es.certify(system).verdict}" in draw(system, file_axes()).get_title()


def test_the_region_stays_the_default_where_there_are_f_poles():
    system = es.load(BORDERLINE)
    assert legend(plot(system, file_axes())) == legend(es.plot_region(system, ax=file_axes()))


def test_bode_splits_axes_that_were_placed_by_hand():
    top = plot_bode(es.system(**NEUTRAL), Figure().add_axes((0.1, 0.2, 0.8, 0.6)))
    assert top.figure.axes[1].get_position().y1 < top.get_position().y0


@pytest.mark.parametrize(
    ("kind", "shown"),
    [(None, "Re L"), ("nyquist", "Re L"), ("bode", "phase of L"), ("roots", "Re s")],
)
def test_the_command_draws_a_delay_loop(cli, tmp_path, kind, shown):
    options = ["--tf", INTEGRATOR["tf"], "--feedback", *(["--kind", kind] if kind else [])]
    assert cli("plot", *options, "-o", tmp_path / "out.svg")[0] == 0
    assert shown in (tmp_path / "out.svg").read_text("utf-8")


def test_the_command_draws_a_loop_without_f_poles(cli, tmp_path):
    assert cli("plot", ROOT / "examples/loop.toml", "-o", tmp_path / "out.svg")[0] == 0
    assert "Closed loop" in (tmp_path / "out.svg").read_text("utf-8")


@pytest.mark.filterwarnings("error")
def test_a_pole_on_the_axis_leaves_room_for_the_rest():
    top, below = bode({"tf": "(s+0.5)/((s^2+1)*(0.1s+1))", "feedback": True})
    top.figure.set_size_inches(TALL)
    top.figure.draw_without_rendering()
    assert top.get_ylim()[1] < 100
    assert min(top.get_position().height, below.get_position().height) > 0.25


def test_roots_are_drawn_in_the_s_plane():
    ax = es.plot_roots(es.system(**MOTOR), file_axes())
    points = marked(ax, "2 roots on the right")
    assert abs(1 + motor_loop(points)).max() < 1e-9
    assert ax.get_xlabel() == "Re s"
    assert ax.get_xlim()[0] < 0 < points.real.max() < ax.get_xlim()[1]


def test_roots_of_an_infinite_memory_are_drawn_in_the_z_plane():
    """z·(1 - 1/z)^0.5 = 1 gives z² - z - 1 = 0."""
    ax = es.plot_roots(es.system(A=1, alpha=0.5), file_axes())
    assert marked(ax, "1 root outside") == pytest.approx([(1 + 5**0.5) / 2])

"""Pictures say what the prover says. Shading is read back from the rendered pixels."""

import runpy
import subprocess
import sys

import mpmath
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb

import exactstab as es
from exactstab.report.plots.contours import Contour
from exactstab.report.plots.figures import file_axes, save_figure
from exactstab.report.plots.marks import STABLE_SHADE
from tests.support import ROOT

BORDERLINE = ROOT / "examples/borderline.toml"
THREE = [{}, {"memory": 20}, {"memory": 20, "normalized": True}]
OPERATORS = [
    {"alpha": 0.77},
    {"alpha": 1.5, "h": 0.01},
    {"alpha": 0.3, "memory": 2, "normalized": True},
    {"alpha": 0.05, "memory": 10**12},
    {"alpha": 0.5, "scheme": "backward"},
    {"alpha": 1.6, "scheme": "backward", "memory": 500, "normalized": True},
    {"alpha": 0.5, "scheme": "al-alaoui", "weight": 0.5},
    {"alpha": 0.3, "scheme": "al-alaoui", "weight": "1/3", "cfe": 3},
    {"alpha": 0.2, "scheme": "tustin"},
    {"alpha": 1.5, "scheme": "tustin", "cfe": 3},
    {"alpha": 1, "scheme": "tustin", "cfe": 2},
    {"alpha": 0.7, "scheme": "tustin", "muir": 5},
    {"alpha": 1.4, "scheme": "continuous"},
    {"scheme": "discrete"},
    {"scheme": "rational", "w_num": [1, 0.8, 0], "w_den": [1]},  # It crosses itself.
    {"scheme": "rational", "w_num": [1, 0, 0], "w_den": [1, -0.5, 1]},  # Poles on the circle.
    {"scheme": "rational", "w_num": [1, 0], "w_den": [1, -1.5]},  # A pole outside it.
]


def legend(ax):
    return [" ".join(text.get_text().split()) for text in ax.get_legend().get_texts()]


def marked(ax, label):
    (line,) = (line for line in ax.lines if line.get_label() == label)
    return line.get_xdata() + 1j * np.array(line.get_ydata())


def shading(ax, count=7):
    """Points of a grid, each with whether it is shaded. Those under a line or mark are left out."""
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1, :, :3] / 255
    for across in np.linspace(0.07, 0.91, count):
        for up in np.linspace(0.11, 0.95, count):
            x, y = ax.transAxes.transform((across, up))
            patch = pixels[int(y) - 1 : int(y) + 2, int(x) - 1 : int(x) + 2]
            re, im = ax.transData.inverted().transform((x, y))
            for colour in (STABLE_SHADE, "white"):
                if np.allclose(patch, to_rgb(colour), atol=0.01):
                    yield f"{re:.17f}{im:+.17f}j", colour == STABLE_SHADE


def assert_shaded_where_stable(ax, operators):
    samples = dict(shading(ax))
    assert len(samples) > 25
    assert set(samples.values()) == {True, False}
    for point, shaded in samples.items():
        verdicts = {es.certify(es.system(A=point, **keys)).verdict for keys in operators}
        assert shaded == (verdicts == {"stable"}), point


@pytest.mark.parametrize("keys", OPERATORS, ids=str)
def test_the_shaded_side_is_the_proved_side(keys):
    ax = es.plot_region(es.system(A=0, **keys), ax=file_axes(), marks=False)
    assert_shaded_where_stable(ax, [keys])


def test_an_overlay_shades_what_is_stable_for_all():
    operators = [{"alpha": 0.4}, {"alpha": 0.9, "scheme": "continuous"}, {"alpha": 0.6, "h": 0.5}]
    ax = es.plot_region(*(es.system(A=-1, **keys) for keys in operators), ax=file_axes())
    assert_shaded_where_stable(ax, operators)


@pytest.mark.parametrize("alpha", ["0.02", "0.77", "1", "1.9"])
@pytest.mark.parametrize("memory", [200, 201, 10**12])
@pytest.mark.slow
def test_a_long_memory_is_sampled_to_full_precision(alpha, memory):
    angles = np.array([0, 1e-3 / memory, 2 / memory, 30 / memory, *[0.3, 3.1] * (memory < 1000)])
    operator = es.system(A=0, alpha=alpha, memory=memory, scheme="backward").operator
    order = mpmath.mpf(alpha)
    for theta, value in zip(angles, Contour(operator).values(angles)):
        step = mpmath.expj(-mpmath.mpf(theta)) - 1
        with mpmath.workdps(200):  # The Taylor series at q = 1.
            expected = sum(
                mpmath.binomial(order, k) * mpmath.binomial(memory - order, memory - k)
                * (-step) ** k
                for k in range(min(memory, 201) + 1)
            )  # fmt: skip
        assert value == pytest.approx(complex(expected), rel=1e-11, abs=1e-14 * (memory < 1000))


def test_a_pole_shows_its_side_under_each_operator():
    ax = es.plot_region(*(es.load(BORDERLINE, **keys) for keys in THREE), ax=file_axes())
    mixed = "f-pole: stable for FD and FFD (memory 20); unstable for NFFD (memory 20)"
    assert legend(ax) == [
        "FD: stable",
        "FFD (memory 20): stable",
        "NFFD (memory 20): unstable",
        "stable region common to all",
        mixed,
    ]
    assert sorted(marked(ax, mixed).imag) == pytest.approx([-0.9, 0.9])
    (inset,) = ax.child_axes
    assert_shaded_where_stable(inset, [keys | {"alpha": 0.77} for keys in THREE])


def test_an_inset_parts_a_pole_from_the_contour_or_says_that_it_cannot():
    def insets(A):
        return es.plot_region(es.system(A=A, alpha=0.77), ax=file_axes()).child_axes

    assert not insets(-1)
    assert not insets("-2^0.77")
    assert_shaded_where_stable(insets("-2^0.77 + 1e-9")[0], [{"alpha": 0.77}])
    assert insets("-2^0.77 + 1e-30")[0].get_title() == "too near to draw apart"


@pytest.mark.parametrize(
    ("keys", "marks"),
    [
        ({"A": "[-pi 1; 0 1]", "E": "[2 0; 0 4]"}, {"stable": [-np.pi / 2], "unstable": [0.25]}),
        ({"A": "[0 pi; -pi 0]", "alpha": "1.1"}, {"unstable": [-np.pi * 1j, np.pi * 1j]}),
        ({"A": "[-pi pi; pi -pi]"}, {"stable": [-2 * np.pi], "marginal": [0]}),
        ({"A": "[pi]", "B": 1, "K": 4}, {"stable": [np.pi - 4]}),
        ({"A": "[-pi 0; 1 1]", "alpha": ["0.5", "0.5"]}, {"stable": [-np.pi], "unstable": [1]}),
        ({"A": "[-1 0; 0 1]", "E": "[pi 0; 0 1]"}, {"stable": [-1 / np.pi], "unstable": [1]}),
        ({"tf": "1/(s + pi*s^0.5)"}, {"stable": [-np.pi], "marginal": [0]}),
        ({"tf": "pi/(s^0.5 - 1)", "feedback": True}, {"stable": [1 - np.pi]}),
        # The f-pole is 1e-40 from the contour's corner, on either side.
        ({"A": "pi - 3.1415926535897932384626433832795028841972"}, {"stable": [0]}),
        ({"A": "pi - 3.1415926535897932384626433832795028841971"}, {"unstable": [0]}),
    ],
)
def test_f_poles_with_constants_are_marked_by_their_side(keys, marks):
    system = es.system(**{"alpha": "0.5", "scheme": "continuous"} | keys)
    ax = es.plot_region(system, ax=file_axes())
    assert {text for text in legend(ax) if "f-pole" in text} == {f"f-pole: {s}" for s in marks}
    for side, places in marks.items():
        assert sorted(marked(ax, f"f-pole: {side}"), key=np.imag) == pytest.approx(places)


def test_a_large_block_and_a_filter_with_constants():
    # A ring of 14 states has the f-poles pi·exp(2πik/14) - 2.
    A = [["pi" if j == (i + 1) % 14 else -2 * (i == j) for j in range(14)] for i in range(14)]
    ax = es.plot_region(es.system(A=A, alpha=1, scheme="continuous"), ax=file_axes())
    outside = sorted(marked(ax, "f-pole: unstable"), key=np.imag)
    assert outside == pytest.approx(np.pi * np.exp(2j * np.pi * np.array([-1, 0, 1]) / 14) - 2)
    ax = es.plot(es.system(tf="z^-3/(1 + pi*z^-1)"), ax=file_axes())
    assert [*marked(ax, "pole: stable"), *marked(ax, "pole: unstable")] == pytest.approx(
        [0, -np.pi]
    )


@pytest.mark.parametrize("tf", ["(z^2 + 3)/(z + 0.5)", "(z^2 + pi)/(z + 0.5)", "pi*s^2/(s + 1)"])
def test_a_verdict_that_no_mark_explains_has_a_remark(tf):
    assert "pole at infinity" in legend(es.plot(es.system(tf=tf), ax=file_axes()))[-1]


def test_zeros_are_marked_by_their_side():
    plant = ROOT / "examples/plant.toml"
    ax = es.plot_region(es.load(plant), ax=file_axes())
    assert marked(ax, "f-zero: unstable") == pytest.approx([-1.793], abs=1e-3)
    ax = es.plot_region(es.system(tf="(s^0.5 + 3)/(s^0.5 - 1)"), ax=file_axes())
    assert (marked(ax, "f-zero: stable"), marked(ax, "f-pole: unstable")) == ([-3], [1])
    ax = es.plot_region(es.load(plant, C=[[0, 0]]), ax=file_axes())
    assert legend(ax)[-1].startswith("f-zeros are not drawn")


def test_uncoupled_orders_each_get_a_contour():
    ax = es.plot_region(es.system(A=[[-2, 0], [1, -2]], alpha=[0.5, 1.3]), ax=file_axes())
    assert marked(ax, "f-pole: stable for α = 1.3; unstable for α = 0.5") == [-2]


def test_a_solid_marks_the_poles_at_each_order():
    ax = es.plot_solid(es.load(BORDERLINE), [0.5, 0.77, 0.78], file_axes("3d"))
    heights = {line.get_label(): set(line.get_data_3d()[2]) for line in ax.lines}
    assert heights["f-pole: stable"] == {0.5, 0.77}
    assert heights["f-pole: unstable"] == {0.78}
    assert np.nanmin(ax.lines[0].get_data_3d()[0]) == pytest.approx(-(2**0.5))


@pytest.mark.parametrize(
    ("keys", "entries"),
    [
        ({"memory": 20, "normalized": True}, ["38 roots inside", "2 roots outside"]),
        ({"A": "[-1 1; 0 -1]", "memory": 3}, ["6 roots inside"]),
        (
            {"A": 0, "memory": 3, "normalized": True},
            ["2 roots inside", "1 root exactly on the circle"],
        ),
        (
            {"A": 1, "memory": 3, "scheme": "backward"},
            ["2 roots inside", "a root at infinity is not drawn"],
        ),
        ({"alpha": [0.5, 0.6], "memory": 3}, ["6 roots inside"]),
    ],
)
def test_the_roots_are_those_of_the_characteristic_polynomial(keys, entries):
    system = es.load(BORDERLINE, **keys)
    ax = es.plot_roots(system, file_axes())
    assert legend(ax) == ["unit circle", *entries]
    roots = np.concatenate([marked(ax, entry) for entry in entries if entry[0].isdigit()])
    monic = es.characteristic_polynomial(system).monic().all_coeffs()
    assert np.poly(roots) == pytest.approx([complex(c) for c in monic], abs=1e-7)


def test_a_range_of_lengths_runs_to_the_edge():
    ax = es.plot_range(es.stable_range(es.load(BORDERLINE), "memory"), file_axes())
    assert legend(ax) == ["stable: 4 to 7; from 9 on", "not stable: 1 to 3; 8"]
    bars = [(bar.get_x(), bar.get_x() + bar.get_width()) for bar in ax.patches]
    assert bars == [(3.5, 7.5), (8.5, ax.get_xlim()[1]), (0.5, 3.5), (7.5, 8.5)]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: es.plot_region(), "at least one system"),
        (lambda: es.plot_region("file.toml"), "expected a system"),
        (lambda: es.plot_region(es.load(BORDERLINE, alpha=[0.5, 0.6])), "coupled states"),
        (lambda: es.plot_region(es.load(BORDERLINE), labels=["a", "b"]), "one label for each"),
        (lambda: es.plot_region(es.load(ROOT / "examples/loop.toml")), "none to draw"),
        (lambda: es.plot_region(es.system(A="1e400", alpha=0.5)), "too large"),
        (lambda: es.plot_roots("file.toml"), "expected a system"),
        (lambda: es.plot_solid(alphas=[0.5, 2]), "between 0 and 2"),
        (lambda: es.plot_solid(ax=file_axes()), "projection='3d'"),
        (lambda: es.plot_range(es.load(BORDERLINE)), "result of stable_range"),
    ],
)
def test_what_cannot_be_drawn_is_an_input_error(draw, message):
    with pytest.raises(es.InputError, match=message):
        draw()


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")]
)
def test_a_picture_is_saved_by_its_suffix_and_repeatably(tmp_path, suffix, start):
    paths = [tmp_path / f"{name}.{suffix}" for name in "ab"]
    for path in paths:
        save_figure(es.plot_region(es.system(A=-1, alpha=0.5), ax=file_axes()), path)
    assert paths[0].read_bytes().startswith(start)
    assert paths[0].read_bytes() == paths[1].read_bytes()


@pytest.mark.parametrize(
    ("options", "shown"),
    [
        (
            ["--compare", "memory=inf,20", "--compare", "memory=20 normalized=true"],
            "NFFD (memory 20): unstable",
        ),
        (["--compare", "A=[-1, 0; 0, -1],3"], "system 2: unstable"),
        (["--kind", "solid"], "Stability solid: FD"),
        (["--kind", "roots", "--memory", "8"], "2 roots outside"),
        (["--over", "alpha", "--within", "0.5", "1"], "stable: 0.5 to 0.774997"),
    ],
)
def test_the_command_draws_each_kind(cli, tmp_path, options, shown):
    assert cli("plot", BORDERLINE, "-o", tmp_path / "out.svg", *options) == (0, "", "")
    assert shown in (tmp_path / "out.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "out.jpg"], "must end in .png, .svg or .pdf"),
        (["--compare", "memory"], "expected KEY=V1,V2"),
        (["--compare", "memry=1"], "unknown key"),
        (["--compare", "memory=1", "--kind", "roots"], "only with --kind region"),
        (["--kind", "range"], "needs --over"),
        (["--within", "0", "1"], "needs --over"),
    ],
)
def test_the_command_refuses_bad_options(cli, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    status, _, error = cli("plot", BORDERLINE, "-o", "out.png", *options)
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert message in error


def test_an_undecided_picture_is_written_and_says_so(cli, tmp_path):
    system = ["-A", "-2^0.77 + 1e-60", "--alpha", "0.77", "--max-bits", "64"]
    assert cli("plot", *system, "-o", tmp_path / "out.svg")[0] == 3
    assert "f-pole: undecided" in (tmp_path / "out.svg").read_text("utf-8")


def test_matplotlib_is_needed_only_for_drawing():
    code = (
        "import sys, exactstab as es; sys.modules['matplotlib'] = None; es.plot_region\n"
        "assert 'numpy' not in sys.modules; es.plot_solid()"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT)
    assert "InputError: this needs matplotlib" in run.stderr


@pytest.mark.slow
def test_the_script_redraws_the_papers_figures(tmp_path):
    runpy.run_path(str(ROOT / "examples/paper_figures.py"))["main"](tmp_path)
    names = "B-1 R-2 R-4 SL1-4 SL1-5 SL1-6 SL2-3 SL2-4 SRL-5 SRL-6 example-6"
    assert " ".join(sorted(path.stem for path in tmp_path.iterdir())) == names

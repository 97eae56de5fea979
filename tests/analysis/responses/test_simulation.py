import random
import re
from fractions import Fraction as F
from math import erf

import numpy as np
import pytest

import exactstab as es
from exactstab.report.plots.figures import file_axes
from tests.support import ROOT, random_matrix, random_operator

SCALAR = {"A": "-1/4", "B": 1, "C": 2, "alpha": "1/2"}
DELAYED = '[{"tau": 0.5, "A": -1}]'


@pytest.mark.parametrize(
    ("keys", "options", "states"),
    [
        # x(t+1) = x(t)/4 + x(t-1)/8 + x(t-2)/16 + u(t)
        ({}, {"input": "free"}, [1, F(1, 4), F(3, 16), F(9, 64)]),
        ({"memory": 2}, {"input": "free"}, [1, F(1, 4), F(3, 16), F(5, 64)]),
        ({}, {"input": "step"}, [0, 1, F(5, 4), F(23, 16)]),
        ({"h": 4}, {"input": "impulse"}, [0, 2, 0, F(1, 4)]),
        ({}, {"input": [3, 0, 1, 0], "x0": 4}, [4, 4, F(3, 2), F(17, 8)]),
        # N = 5/8: x(t+1) = 11/20 x(t) + x(t-1)/5
        ({"memory": 2, "normalized": True}, {"input": "free"}, [1, F(11, 20), F(201, 400)]),
        # 5/4 x(t) = x(t-1)/2 + x(t-2)/8 + u(t)
        ({"scheme": "backward"}, {"input": "free"}, [1, F(2, 5), F(13, 50)]),
        ({"scheme": "backward"}, {"input": "step"}, [F(4, 5), F(28, 25)]),
        ({"K": "1/4"}, {"input": "free"}, [1, 0, F(1, 8)]),
    ],
)
def test_the_first_steps_by_hand(keys, options, states):
    system, steps = es.system(**SCALAR | keys), len(states) - 1
    exact = es.simulate(system, steps, **options, arithmetic="exact")
    assert list(exact.x[:, 0]) == states
    assert list(exact.y[:, 0]) == [2 * x for x in states]
    assert es.simulate(system, steps, **options).x[:, 0] == pytest.approx(
        [float(x) for x in states]
    )
    balls = es.simulate(system, steps, **options, arithmetic="ball").x[:, 0]
    assert all(low <= x <= high and high - low < 1e-25 for (low, high), x in zip(balls, states))


def test_it_settles_at_the_exact_steady_state():
    system = es.load(ROOT / "examples/plant.toml", memory=6)
    A, B, C = (np.array(m, dtype=float) for m in (system.A, system.B, system.C))
    ideal = (-C @ np.linalg.solve(A, B)).item()
    (error,) = es.steady_state_error(system)
    assert es.simulate(system, 400).y[-1, 0] == pytest.approx(ideal + float(error), abs=1e-12)


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.filterwarnings("ignore:floats overflow")
def test_it_grows_or_decays_as_certify_says(seed):
    rng = random.Random(seed)
    while True:
        keys = random_operator(rng) | {"A": random_matrix(rng, 2, 1.5)}
        if keys["scheme"] == "continuous":
            continue
        result = es.certify(es.system(**keys))
        if all(
            float(pole.margin.lstrip(">=")) > 0.2 and abs(complex(pole)) > 0.6
            for pole in result.poles
        ):
            break
    size = np.nan_to_num(np.abs(es.simulate(result.system, 1500, x0=[1, 0.37]).x), nan=np.inf)
    late, early = size[-100:].max(), size[:100].max()
    assert late > 100 * early or late > 1e100 if result.verdict == "unstable" else late < early


def test_a_tf_follows_its_difference_equation():
    run = es.simulate(es.system(tf="(2z + 1)/(2z - 1)"), 2, "impulse", arithmetic="exact")
    assert list(run.y[:, 0]) == [1, 1, F(1, 2)]
    # Tustin on 1/(s + 1) with h = 2 is (1 + q)/2.
    run = es.simulate(
        es.system(tf="1/(s+1)", scheme="tustin", h=2), 2, "impulse", arithmetic="exact"
    )
    assert list(run.y[:, 0]) == [F(1, 2), F(1, 2), 0]


@pytest.mark.parametrize(
    ("model", "time", "value"),
    [
        (["--tf", "1/(s + 1)"], 2, 1 - np.exp(-2)),
        # Until twice the dead time, the loop has not felt its own output.
        (["--tf", "exp(-0.35s)/(2s + 1)", "--controller", "2"], 0.63, 2 - 2 * np.exp(-0.14)),
        (["--tf", "1/(s + 1)^0.5"], 2, erf(2**0.5)),
        (["--tf", "1/(s^1.001 + s^0.001)"], 2, 1 - np.exp(-2)),
        (
            ["-A0", "-B1", "-C1", "--alpha=1", "--scheme=continuous", "--delays", DELAYED],
            0.9,
            0.9 - 0.4**2 / 2,
        ),
    ],
)
def test_the_refusal_of_continuous_time_gives_options_that_work(cli, model, time, value):
    status, _, error = cli("simulate", *model)
    assert status == 2
    options = re.search(r"--scheme \S+ --h \S+", " ".join(error.split()))[0].split()
    period = float(F(options[-1]))
    status, out, _ = cli("simulate", *model, *options, "--steps", round(time / period))
    # Tustin's rule takes a step at t = 0 to start half a period earlier.
    assert (status, float(out.split(",")[-1])) == (0, pytest.approx(value, abs=0.6 * period))


@pytest.mark.parametrize("arithmetic", ["float", "exact", "ball"])
def test_a_fractional_power_of_a_sum(arithmetic):
    # By the binomial series, (4 - 2q)^(-1/2) is (1 + q/4 + 3q^2/32 + 5q^3/128 + ...)/2.
    run = es.simulate(es.system(tf="1/(4 - 2z^-1)^0.5"), 3, "impulse", arithmetic=arithmetic)
    values = [y.low if arithmetic == "ball" else y for y in run.y[:, 0]]
    assert list(map(float, values)) == pytest.approx([1 / 2, 1 / 8, 3 / 64, 5 / 256])


def test_the_command(cli, tmp_path):
    options = ["-A", "-1/4", "-B", 1, "--alpha", "0.5", "--steps", 2]
    assert (
        cli("simulate", *options, "--arithmetic", "exact")[1] == "t,u1,x1\n0,1,0\n1,1,1\n2,1,1.25\n"
    )
    assert "floating point" in cli("simulate", *options, "-o", tmp_path / "run.png")[2]
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("keys", "options", "message"),
    [
        ({"scheme": "continuous"}, {}, "only discrete-time"),
        ({"h": 2}, {"arithmetic": "exact"}, "not rational"),
        ({"A": 1, "scheme": "backward"}, {}, "cannot be solved"),
        ({"B": None}, {"input": "step"}, "no input"),
        ({}, {"input": [1, 2], "steps": 5}, "needs 6"),
        ({}, {"x0": [1, 2]}, "x0"),
        ({}, {"steps": 10**9}, "steps"),
    ],
)
def test_refusals(keys, options, message):
    with pytest.raises(es.InputError, match=message):
        es.simulate(es.system(**SCALAR | keys), **options)


def test_an_overflow_is_noted():
    # x(t) = 1e100^t passes the largest double, about 1.8e308, at t = 4.
    with pytest.warns(UserWarning, match="overflow at t = 4"):
        es.simulate(es.system(A="1e100", scheme="discrete"), steps=6)


@pytest.mark.parametrize("scheme", ["forward", "backward", "tustin"])
def test_a_complex_input_and_start_superpose(scheme):
    system = es.system(**SCALAR, D=1, K="1/8", scheme=scheme)
    real = es.simulate(system, input=[1, 0, 2], x0=1).y
    for x0, imaginary_x0 in ((1, 0), (1 + 3j, 3)):
        imaginary = es.simulate(system, input=[2, 1, 0], x0=imaginary_x0).y
        both = es.simulate(system, input=[1 + 2j, 1j, 2], x0=x0).y
        assert both == pytest.approx(real + 1j * imaginary)


def test_perfect_control_reaches_a_complex_reference():
    run = es.perfect_control(es.system(**SCALAR, memory=2)).simulate(3, reference=1 + 2j)
    assert run.y[1:, 0] == pytest.approx([1 + 2j] * 3)


def test_a_complex_response_is_shown_whole():
    run = es.simulate(es.system(A="1j/3", scheme="discrete"), 1, x0="1/7 + 1j/9")
    assert complex(str(run).split(" = ")[1]) == pytest.approx(-1 / 27 + 1j / 21)
    curves = {line.get_label(): line.get_ydata()[-1] for line in run.plot(file_axes()).lines}
    assert curves == pytest.approx({"Re x1": -1 / 27, "Im x1": 1 / 21})


def test_a_long_rational_is_rounded_in_the_summary():
    run = es.simulate(es.system(A="4/3", scheme="discrete"), 60, arithmetic="exact")
    assert float(str(run).split("about ")[1]) == pytest.approx((4 / 3) ** 60)


@pytest.mark.parametrize("arithmetic", ["float", "exact", "ball"])
def test_operators_of_unequal_degree(arithmetic):
    # Uncoupled states run as they do alone. At order 1 the approximant has degree 1, not 2.
    keys = {"scheme": "tustin", "h": 2, "cfe": 2}

    def states(**plant):
        x = es.simulate(es.system(**keys, **plant), 6, arithmetic=arithmetic).x
        return np.array([[float(getattr(v, "low", v)) for v in row] for row in x])

    alone = [states(A=-2, B=1, alpha=alpha) for alpha in (1, 0.5)]
    assert states(A="[-2 0; 0 -2]", B=[1, 1], alpha=[1, 0.5]) == pytest.approx(np.hstack(alone))

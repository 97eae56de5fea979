"""Every kind of equation, against closed forms and against routes that use no formulas."""

import random

import numpy as np
import pytest

import exactstab as es

SCHEMES = [
    {"scheme": "continuous"},
    {"scheme": "forward"},
    {"scheme": "forward", "memory": 40, "normalized": True},
    {"scheme": "backward"},
    {"scheme": "backward", "memory": 5},
    {"scheme": "tustin"},
    {"scheme": "tustin", "cfe": 2},
    {"scheme": "tustin", "muir": 3},
    {"scheme": "al-alaoui", "weight": "1/7"},
]


def answer(**keys):
    """The verdict and the count, once the proof is checked and the report and log are written."""
    system = es.system(**keys)
    result = es.certify(system)
    assert es.check(result.proof, system).verdict == result.verdict
    assert result.verdict in str(result)
    assert result.verdict in str(es.explain(result.proof))
    return result.verdict, result.roots_outside


def counted(outside):
    return "unstable" if outside else "stable", outside


def by_roots(polynomial):
    sizes = abs(np.roots(polynomial))
    assert min(abs(sizes - 1)) > 1e-6
    return counted(int(sum(sizes > 1)))


def hundredths(rng, size=2):
    return np.array([[rng.randint(-60, 40) for _ in range(size)] for _ in range(size)])


def written(matrix):
    return [[f"{entry}/100" for entry in row] for row in matrix]


def weights(alpha, memory, normalized=False):
    tail = np.cumprod([(j - 1 - alpha) / j for j in range(1, memory + 1)])
    return np.array([1, *(tail / -tail.sum() if normalized else tail)])


@pytest.mark.parametrize(
    ("characteristic", "expected"),
    [
        # s + k exp(-s) gains a pair at each k = π/2 + 2πm.
        ("s + 1.57*exp(-s)", counted(0)),
        ("s + 1.58*exp(-s)", counted(2)),
        ("s + 7.86*exp(-s)", counted(4)),
        ("s - exp(-s)", counted(1)),
        ("s + exp(-(pi/2 - 1e-30)*s)", counted(0)),
        ("s + exp(-(pi/2 + 1e-30)*s)", counted(2)),
        # s^α + exp(-τs) crosses at τ = π(1 - α/2).
        ("s^0.5 + exp(-2.356*s)", counted(0)),
        ("s^0.5 + exp(-2.357*s)", counted(2)),
        # On the right, |s + 3| exceeds the other terms.
        ("s + 3 + exp(-s) + exp(-sqrt(2)*s)", counted(0)),
        ("s + 3 + 0.9*s*exp(-5*s)", counted(0)),
        ("s + 3 + 0.95*s*exp(-5*s)", counted(0)),
        ("s + 3 + 0.999999*s*exp(-5*s)", counted(0)),
        ("s + 3 + s^0.5 + s*(0.5*exp(-s) + 0.499*exp(-pi*s))", counted(0)),
        # Neutral: |i| = |0.6i + 0.8| crosses at τ = π/2 + atan(3/4) = 2.2143.
        ("s + (0.6*s + 0.8)*exp(-2.21*s)", counted(0)),
        ("s + (0.6*s + 0.8)*exp(-2.22*s)", counted(2)),
        ("s + 1 + 1.1*s*exp(-s)", ("unstable", None)),
        ("s + 1 + s^1.5*exp(-s)", ("unstable", None)),
        # The roots have √s = log k + iπ(2m + 1), which is on the right once k > e^π = 23.14.
        ("1 + 23.1*exp(-sqrt(s))", counted(0)),
        ("1 + 23.2*exp(-sqrt(s))", counted(2)),
        # s = 8^(2/3) exp(±2πi/3) - a has the real part -2 - a; with 2.5 for 1.5 it is positive.
        ("(s + 1)^1.5 + 8", counted(0)),
        ("(s + 1)^2.5 + 32", counted(2)),
        ("(s + 1)^0.5 - 2", counted(1)),
        ("(1 - 0.5*z^-1)^0.5 - 0.7", counted(0)),  # z = 0.5/0.51
        ("(1 - 0.5*z^-1)^0.5 - 0.8", counted(1)),  # z = 0.5/0.36
        ("s + log(2) - 0.6931", counted(0)),
        ("s + log(2) - 0.6932", counted(1)),
        ("s^2 + (cos(1) - sin(1))*s + exp(1)", counted(2)),
        ("s + sqrt(2 + sqrt(2)) - 1.8477", counted(0)),
        ("s + 1 - exp(-2*s)", ("marginal", 0)),
        ("(1 - z^-1)^0.3*(1 - 0.5*z^-1)", ("marginal", 0)),
        ("s^3 + 3*s^2 + 9*s + 27 + (s^2 + 9)*exp(-s)", ("marginal", 0)),
        ("(s^2 + 9)*(s + 2*exp(-s))", ("unstable", 2)),
    ],
)
def test_closed_forms(characteristic, expected):
    assert answer(characteristic=characteristic) == expected


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"characteristic": "1 + exp(-s)"}, ("marginal", 0)),  # z + 1
        ({"tf": "1/((s + 1)*(1 + exp(-s)))"}, ("marginal", 0)),
        ({"characteristic": "s + 1 + s*exp(-s)"}, ("marginal", 0)),  # (z + 1)(3z - 2)
        ({"characteristic": "s + 1 + 0.9s*exp(-s)"}, counted(0)),  # 3z² + 0.8z - 1.8
        ({"characteristic": "s + 1 + 1.1s*exp(-s)"}, counted(1)),  # 3z² + 1.2z - 2.2
        # Denominators are cleared under a root as they are outside it.
        ({"characteristic": "5 + (s + 3 + s*exp(-s))^0.5"}, ("marginal", 0)),
        ({"characteristic": "5 + (s + 3 + 0.5s*exp(-s))^0.5"}, counted(0)),
    ],
)
def test_a_delay_under_tustin_may_put_a_root_at_minus_one(keys, expected):
    assert answer(**keys, scheme="tustin", h=1) == expected


@pytest.mark.parametrize(("gain", "outside"), [("1.12", 0), ("1.14", 2)])
def test_a_long_polynomial_needs_few_arcs(gain, outside):
    """The phase 40·atan ω + ω/2 is π at ω = 0.07772, where |1 + iω|^40 is 1.128."""
    system = es.system(characteristic=f"(s + 1)^40 + {gain}*exp(-0.5s)")
    result = es.certify(system, max_arcs=400)
    assert es.check(result.proof).claim["roots_outside"] == outside


@pytest.mark.parametrize(("gain", "outside"), [("0.785", 0), ("0.786", 2)])
def test_a_controller_closes_the_loop(gain, outside):
    assert answer(tf="exp(-2s)/s", controller=gain, feedback=True) == counted(outside)


@pytest.mark.parametrize("alpha", ["0.7", ["0.6", "1.1"]])
@pytest.mark.parametrize("operator", SCHEMES, ids=str)
def test_a_zero_delay_and_a_regular_descriptor_give_the_plain_answer(operator, alpha):
    rng = random.Random(str((operator, alpha)))
    now, late, descriptor = hundredths(rng), hundredths(rng), np.array([[2, 1], [1, 1]])
    keys = {"alpha": alpha, **operator}
    plain = answer(A=written(now + late), **keys)
    assert answer(A=written(now), delays=[{"tau": 0, "A": written(late)}], **keys) == plain
    assert answer(A=written(descriptor @ (now + late)), E=descriptor, **keys) == plain


@pytest.mark.parametrize("alpha", ["0.7", ["0.6", "0.9"]])
@pytest.mark.parametrize("operator", SCHEMES, ids=str)
def test_a_small_delayed_term_moves_no_root_across(operator, alpha):
    """Rouché: on the boundary, w keeps far from the f-poles, which are near -0.8 and 0.2."""
    delays = [{"tau": 3, "A": [[0.01, 0.01], [-0.01, 0.01]]}]
    for corner, outside in ((-0.7, 0), (0.25, 1)):
        matrix = [[-0.8, 0.05], [0.05, corner]]
        assert answer(A=matrix, alpha=alpha, delays=delays, **operator) == counted(outside)


@pytest.mark.parametrize("seed", range(12))
def test_a_discrete_delay_agrees_with_the_polynomial(seed):
    rng = random.Random(seed)
    now, late, steps = hundredths(rng), hundredths(rng), rng.randint(1, 6)
    orders = rng.choice([[0.6, 0.6], [0.45, 1.2]])
    scheme, memory = rng.choice(["forward", "backward"]), rng.choice([2, 9, 40])
    shift = int(scheme == "forward")
    entries = np.zeros((2, 2, memory + steps + 2))  # In rising powers of 1/z.
    entries[:, :, shift] -= now / 100
    entries[:, :, shift + steps] -= late / 100
    for state, order in enumerate(orders):
        entries[state, state, : memory + 1] += weights(order, memory)
    (a, b), (c, d) = entries
    keys = {"alpha": orders, "scheme": scheme, "memory": memory}
    found = answer(A=written(now), delays=[{"tau": steps, "A": written(late)}], **keys)
    assert found == by_roots(np.convolve(a, d) - np.convolve(b, c))


@pytest.mark.parametrize("constant", [0.05, 1, -0.7, -9])
@pytest.mark.parametrize("scheme", ["backward", "forward", "tustin"])
def test_termwise_agrees_with_the_polynomial(scheme, constant):
    """s^2 + s^α + c, with each power replaced on its own. Lists are in powers of z, falling."""
    alpha = 0.5713
    if scheme == "tustin":
        keys = {"cfe": 1}
        whole = [4, -8, 4], [1, 2, 1]
        part = 2**alpha * np.array([1, -alpha]), [1, alpha]
    else:
        keys = {"memory": 2, "normalized": True}
        is_forward = scheme == "forward"
        whole = [1, -2, 1], [1] if is_forward else [1, 0, 0]
        part = weights(alpha, 2, True), [1, 0] if is_forward else [1, 0, 0]
    powers = np.polyadd(np.convolve(whole[0], part[1]), np.convolve(part[0], whole[1]))
    polynomial = np.polyadd(powers, constant * np.convolve(whole[1], part[1]))
    tf = f"1/(s^2 + s^{alpha} + ({constant}))"
    assert answer(tf=tf, scheme=scheme, termwise=True, **keys) == by_roots(polynomial)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        # The real part is at least 1/2, which it is at s = 0.
        ({"characteristic": "s^0.3 + 1 - 0.5*exp(-s)"}, "near 0 rad per unit of time: about 0.5 "),
        ({"characteristic": "s + 1.5707963*exp(-s)"}, "near 1.5708 rad"),
        ({"characteristic": "s + 1 - exp(-s)"}, "none right of it"),
        ({"characteristic": "s + 2 + exp(-s)"}, "Kind retarded"),
        ({"characteristic": "s + 2 + 0.5*s*exp(-s)"}, "Kind neutral"),
        ({"characteristic": "1 + s*exp(-s)"}, "Kind advanced"),
        ({"characteristic": "s + 1 + s*exp(-s)"}, "undecided: the equation is neutral"),
    ],
)
def test_the_report_gives_the_kind_and_the_nearest_frequency(keys, words):
    assert words in " ".join(str(es.certify(es.system(**keys))).split())

"""The rules for formulas accept no false claim."""

import itertools

import pytest

import exactstab as es
from tests.checker.support import document, rejects, rejects_change, verify

STABLE = {"verdict": "stable", "roots_outside": 0}
ENDLESS = {"verdict": "unstable", "roots_outside": None}
FACTORS = {"rule": "factors", "goal": 0}
CHAIN = {"rule": "chain", "goal": 1, "bits": 64, "start": "4", "terms": 1}
POINTS = ["-inf", *(f"{k}/8" for k in range(-32, 33)), "inf"]
ARCS = [list(pair) for pair in itertools.pairwise(POINTS)]
WIND = {
    "rule": "function",
    "goal": 1,
    "bits": 64,
    "terms": [1, 1],
    "upper": [[*arc, "0"] for arc in ARCS],
}
CUTS = FACTORS | {"cuts": [[1, 1], ARCS], "start": "4", "terms": 1}


def written(system, *steps, claim=STABLE):
    return {
        "format": "exactstab-proof",
        "version": 2,
        "system": {"scheme": "continuous"} | system,
        "claim": claim,
        "steps": list(steps),
    }


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("tf", "(s^2 {} s + 1)^0.5/((s + 1)^2)"),
        ("characteristic", "((s^2 {} s + 1)^0.5 + 3*s + 5)"),
    ],
)
def test_a_base_that_crosses_the_cut_on_the_large_half_circle(key, text):
    """s² - s + 1 is never negative on the axis, but has its roots at (1 ± i√3)/2."""
    verify(written({key: text.format("+")}, CUTS, WIND))
    rejects(written({key: text.format("-")}, CUTS, WIND), "may meet the cut at an end")
    with pytest.raises(es.InputError, match="branch point"):
        es.certify(es.system(**{key: text.format("-")}))


def test_undelayed_terms_that_fade_like_a_delay_make_no_chain():
    """The function is exp(-s)·(10s + 1/(2 + 2√(1 + exp(-s)/2))), with no root on the right."""
    system = {"characteristic": "((1 + 0.5*exp(-s))^0.5 - 1 + 10*s*exp(-s))"}
    rejects(written(system, FACTORS, CHAIN, claim=ENDLESS), "have a delay under a root")
    assert es.certify(es.system(**system)).verdict == "undecided"


@pytest.mark.parametrize(
    "system",
    [
        {"tf": "(1)/(((log(4) - 2*log(2))*z^2 + z + 0.5))", "scheme": "discrete"},
        {"tf": "((log(4) - 2*log(2))*z^2 + 1)/((z + 0.5))", "scheme": "discrete"},
        {"tf": "(1)/((z*(1 + 0.5*z^-1)^0.5 - z + 1))", "scheme": "discrete"},
        {"tf": "(1)/((s^0.5 - s^0.7 + 3))", "scheme": "forward", "termwise": True},
        {"tf": "(1)/((s^0.5 - s^0.7 + 3))", "scheme": "forward", "termwise": True, "memory": 2},
        {"tf": "(1)/((s^0.5 - s^0.7 + 3))", "scheme": "forward", "termwise": True, "memory": 99},
    ],
)
def test_leading_terms_that_cancel_make_no_root_at_infinity(system):
    """Each of these is proper and stable, though its highest power of z is written down."""
    claim = {"verdict": "unstable", "roots_outside": 1}
    rejects(written(system, FACTORS, WIND, claim=claim), "a leading coefficient may be 0")
    assert es.certify(es.system(**system)).verdict in ("stable", "undecided")


def test_a_tiny_leading_coefficient_counts():
    tiny = "pi - 3.14159265358979323846264338327950288419716939937510"
    proof = document({"tf": f"1/(({tiny})*z^2 + z + 0.5)"})
    verify(proof)
    assert proof["claim"] == {"verdict": "unstable", "roots_outside": 1}


@pytest.mark.parametrize("E", [[["0", "pi"], ["0", "0"]], [["log(4)", "log(2)"], ["2", "1"]]])
def test_a_singular_descriptor(E):
    keys = {"A": [[-1, 0], [0, -1]], "E": [[0, "pi"], [-1, 1]], "alpha": 1, "scheme": "continuous"}
    proof = document(keys)
    verify(proof)
    rejects(proof | {"system": proof["system"] | {"E": E}}, "E may be singular")


def test_a_characteristic_function_has_no_phase():
    proof = written({"characteristic": "(s + 1)"}, claim={"phase": "minimum"})
    rejects(proof, "has no f-zeros")


def of(text, **keys):
    return {"characteristic": text} | keys


STATES = {"A": [["-1"]], "alpha": "0.5"}
DELAYED = [{"tau": "1", "A": [["0.5"]]}]
IN_Z, TERMWISE = {"scheme": "discrete"}, {"scheme": "backward", "memory": 2, "termwise": True}


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (of("(s + exp(s))"), "a delay may be negative"),
        (of("(s + exp(-1j*s))"), "a delay may be negative"),
        (of("(s + exp(-(1 + 1j*pi)*s))"), "a delay may be negative"),
        (of("(s + exp((pi - 3)*s))"), "a delay may be negative"),
        ({"tf": "(exp(-exp(log(-1))*s))/((s + 1))"}, "may meet the cut"),
        (of("(s + exp(-s^2))"), "no delay or decay"),
        (of("(s + exp(-s*exp(-s)))"), "no delay or decay"),
        (of("(s + log(s))"), "only exp may have s"),
        (of("(s^s)"), "an exponent is not a real number"),
        (of("(s^1j)"), "an exponent is not a real number"),
        (of("(s^1/2)"), "needs brackets"),
        (of("(s^pi + 1)"), "not linear with rational parts"),
        (of("(s + 1"), "expected ')'"),
        (of(1), "expected a formula as a string"),
        (of("(s" + " " * 10**7 + ")"), "expected a formula as a string"),
        (of("(s + 3^(10^9))"), "out of work"),
        (of("(s - s)"), "the denominator is zero"),
        (of("(s^-1 + pi)"), "an exponent may be negative"),
        (of("((s - 1)^-1 + pi)"), "an exponent may be negative"),
        (of("(z^0.5 + pi)", **IN_Z), "a power of z is fractional"),
        (of("((z + 2)^0.5)", **IN_Z), "positive under a root"),
        (of("(s + exp(-s^0.5))", scheme="tustin"), "a decay needs continuous time"),
        (of("(s + exp(-0.5*s))", scheme="tustin"), "no whole multiple of h"),
        (of("((s + 1)^0.5)", scheme="forward"), "takes no root of a sum"),
        (of("(s^0.5 + pi)", scheme="forward", alpha="0.3"), "alpha does not divide"),
        (of("((s^0.5)^0.5 + 1)", **TERMWISE), "a root of a termwise power"),
        (of("(s^-0.5 + 1)", **TERMWISE), "an order may be negative"),
        (of("(s^0.5 + 1)", alpha="0.5", **TERMWISE), "termwise does not fit"),
        (of("(z + 1)", termwise=True, **IN_Z), "termwise does not fit"),
        (of("(s + 1)", termwise=1), "not true or false"),
        (of("(s + 1)", alpha=["1"]), "one base order"),
        (of("(s + k)", parameters={"k": ["-1", "1"]}), "the system has intervals"),
        (of("(s + k)", parameters={"k": ["1", "-1"]}), "an interval is empty"),
        (of("(s + 1)", parameters={"s": "1"}), "a wrong name"),
        (of("(s + 1)", parameters={"[h]": "1"}), "a wrong name"),
        (of("(s + 1)", parameters=[]), "parameters is not an object"),
        ({"tf": "(1)/((s))", "controller": "(1)/((s))"}, "a controller needs feedback"),
        (STATES | {"alpha": ["0.5", "0.5"]}, "alpha does not fit A"),
        (STATES | {"E": [["0"]]}, "E is singular"),
        (STATES | {"delays": [{"tau": "-1", "A": [["1"]]}]}, "a delay may be negative"),
    ],
)
def test_a_system_that_is_refused(system, message):
    rejects(written(system), "system: ", message)


@pytest.mark.parametrize("key", ["controller", "delays", "E", "parameters", "termwise"])
def test_keys_of_version_2(key):
    rejects(written(STATES | {key: []}) | {"version": 1}, f"{key} needs version 2")


@pytest.mark.parametrize(
    ("system", "steps", "message"),
    [
        (of("(s + 1 + 0.5*s*exp(-s))"), [CHAIN], "does not outweigh"),
        (of("(s + 1 + s*exp(-s))"), [CHAIN], "does not outweigh"),
        (of("(s + 1 + 2*exp(-s))"), [CHAIN], "does not outweigh"),
        (of("(s*exp(-s) + exp(-s))"), [CHAIN], "may hold 0"),
        (of("(s*exp(-s^0.5) + exp(-s))"), [CHAIN], "the leading terms are not exact"),
        (of("(s*(2 + exp(-s))^0.5 + 1)"), [CHAIN], "a leading delay stands under a root"),
        (of("(s + 1 + 2*s*exp(-s))"), [WIND], "may hold 0"),
        (of("(s + 1j + pi)"), [WIND], "the lower half of the circle is missing"),
        (of("((s - 1)^0.5 + 9)"), [WIND], "may meet the cut"),
        (of("((s^3 + 1)^0.5 + 9)"), [WIND], "may meet the cut"),
        (
            of("(s + exp(-s^0.5)*0.1^9 + 1 + exp(-0.001*s^0.5))"),
            [WIND | {"terms": [1, 8]}],
            "may not outrun",
        ),
        (
            of("(s^2 + 1 + exp(-s))"),
            [{"rule": "divide", "goal": 1, "factor": [[0, "1"], [2, "1"]], "order": "1"}],
            "does not divide",
        ),
        (
            of("(s^2*pi + pi)"),
            [{"rule": "divide", "goal": 1, "factor": [[0, "1"], [1, "1"]], "order": "2"}],
            "not between 0 and 2",
        ),
        (
            of("(s*pi + pi)"),
            [{"rule": "divide", "goal": 1, "factor": [[0, "1"], [1, "1"]]}],
            "in the wrong variable",
        ),
    ],
)
def test_a_step_that_does_not_hold(system, steps, message):
    rejects(written(system, FACTORS, *steps), "step 2 (", message)


def test_a_root_of_a_complex_sum_in_the_numerator():
    rejects(written({"tf": "((s + 1 + 1j)^0.5)/((s + 1))"}, CUTS), "a root of a complex sum")


def test_a_numerator_that_outgrows_the_denominator():
    system = {"tf": "(s^2*exp(-s))/((s + 1))"}
    verify(written(system, CUTS, WIND, claim={"verdict": "marginal", "roots_outside": 0}))
    rejects(written(system, CUTS, WIND), "not the claim")


def ring_of(size):
    A = [[str(-int(i == j)) for j in range(size)] for i in range(size)]
    shift = [[str(int(j == (i + 1) % size)) for j in range(size)] for i in range(size)]
    delays = [{"tau": "0.3", "A": shift}]
    return {"A": A, "delays": delays, "alpha": "0.8", "scheme": "continuous"}


def test_rules_on_matrices():
    rejects(written(ring_of(30), {"rule": "minors", "goal": 0}), "out of work")
    rejects(written(ring_of(2), CHAIN | {"goal": 0}), "the goal is a determinant")
    rejects_change(document(ring_of(6)), "combine", {"vector": ["2"] * 6}, "not 1 at its state")


@pytest.mark.parametrize("claim", [{"phase": "minimum"}, {"over": "alpha"}, {"law": {}}])
def test_claims_that_would_ignore_a_delay(claim):
    rejects(written(STATES | {"delays": DELAYED}, claim=claim), "needs exact matrices")


@pytest.mark.parametrize(
    ("keys", "key", "text", "values"),
    [
        # s + k·exp(-s) gains a pair of roots at each k = π/2 + 2πn.
        ({}, "characteristic", "(s + {}*exp(-s))", {"1.57": 0, "1.571": 2, "7.85": 2, "7.86": 4}),
        # √s + exp(-τs) has |s| = 1 and τ = 3π/4 at its first crossing.
        ({}, "characteristic", "(s^0.5 + exp(-{}*s))", {"2.356": 0, "2.357": 2}),
        # The root of s + 1 - k·exp(-√s) passes through 0 at k = 1.
        ({}, "characteristic", "(s + 1 - {}*exp(-s^0.5))", {"0.999": 0, "1.001": 1}),
        ({}, "characteristic", "(s + {}*pi + 1j)", {"0.001": 0, "(-0.001)": 1}),
        (IN_Z, "characteristic", "(z^3 - {}*pi)", {"0.318": 0, "0.319": 3}),
    ],
)
def test_no_proof_passes_for_a_neighbour_with_another_count(keys, key, text, values):
    proofs = {value: document(keys | {key: text.format(value)}) for value in values}
    for value, proof in proofs.items():
        verify(proof)
        assert proof["claim"]["roots_outside"] == values[value]
        for other in values:
            if values[other] != values[value]:
                rejects(proof | {"system": proofs[other]["system"]})


def alternating(text, points, scheme="continuous"):
    step = {"rule": "signs", "goal": 1, "bits": 64, "points": points}
    claim = {"verdict": "marginal", "roots_outside": 0}
    return written({"characteristic": text, "scheme": scheme}, FACTORS, step, claim=claim)


def test_alternating_signs_put_all_roots_on_the_boundary():
    verify(alternating("(s^2 + pi^2)", ["0", "2"]))
    verify(alternating("(1 - 2*cos(1)*z^-1 + z^-2)", ["-2", "2"], "discrete"))


@pytest.mark.parametrize(
    ("text", "points", "message"),
    [
        ("(s^4 - pi^2)", ["0", "2"], "the degree is not twice"),
        ("(s^4 - pi^2)", ["0", "2", "0"], "the points do not rise"),
        ("(s^2 - pi^2)", ["0", "2"], "the signs do not alternate"),
        ("(s^2 - s + pi^2)", ["0", "2"], "not real on the boundary"),
        ("(s^2 + pi^2 + 1j)", ["0", "2"], "not real on the boundary"),
        ("(s^2 + pi^2 + exp(-s))", ["0", "2"], "it is no polynomial"),
        ("(1 - 2*cos(1)*z^-1 + 1.1*z^-2)", ["-2", "2"], "not real on the boundary"),
    ],
)
def test_signs_are_refused_where_a_root_lies_outside(text, points, message):
    rejects(alternating(text, points, "discrete" if "z" in text else "continuous"), message)


def test_a_hidden_zero_makes_no_root_at_minus_one():
    """With log 6 this is 2 + 1/z, which is stable."""
    gain = "(log({0}) - log(2) - log(3))"
    text = f"(2 + exp(-2*s) + {gain}*s + {gain}*s*exp(-2*s))"
    steps = FACTORS, WIND | {"terms": [2, 2]}
    marginal = {"verdict": "marginal", "roots_outside": 0}
    keys = {"scheme": "tustin", "h": "2"}
    verify(written({"characteristic": text.format(7)} | keys, *steps, claim=marginal))
    rejects(written({"characteristic": text.format(6)} | keys, *steps, claim=marginal), "may be 0")
    system = es.system(characteristic=text.format(6), **keys)
    assert es.certify(system, max_bits=128).verdict != "marginal"


def test_a_root_at_minus_one_does_not_depend_on_factoring():
    """(s + 1)·√(1 + 1/z) has the root -1, and its far order is -1/2."""
    text = "(s*(1 + exp(-2*s))^0.5 + (1 + exp(-2*s))^0.5)"
    system = {"characteristic": text, "scheme": "tustin", "h": "2"}
    steps = FACTORS, WIND | {"terms": [2, 2]}
    verify(written(system, *steps, claim={"verdict": "marginal", "roots_outside": 0}))
    rejects(written(system, *steps), "not the claim")


def test_a_delay_with_a_hidden_zero_makes_no_root_at_minus_one():
    """Without the delay, Tustin's rule keeps the verdict of continuous time: stable."""
    keys = {"characteristic": "(s+1)^0.5 - s^0.5 + 1 + sin(pi*k)*exp(-2s)", "scheme": "tustin"}
    assert es.certify(es.system(**keys, parameters={"k": 1}), max_bits=128).verdict != "marginal"
    forged = document(keys | {"parameters": {"k": "0.99"}})
    verify(forged)
    forged["system"]["parameters"]["k"] = "1"
    rejects(forged, "may be 0")


def test_roots_that_merge_are_multiplied_out():
    """This is √(s + 1) + 1 + q/2, in which no fastest terms cancel."""
    root = "(1 + (s + 1)^0.5)^0.5"
    text = f"({root}*{root}*(s + 1)^0.5 - s + 1/2*exp(-2*s))"
    system = {"characteristic": text, "scheme": "tustin", "h": "2"}
    verify(written(system, FACTORS, WIND | {"terms": [2, 3]}))


def test_roots_that_merge_in_a_member_are_multiplied_out():
    """At k = 1 this is a delay times s + 2."""
    text = "(s*exp(-s) + k*exp(-s))^0.5*(s*exp(-s) + exp(-s))^0.5 + exp(-s)"
    proof = document({"characteristic": text, "parameters": {"k": 1}, "scheme": "tustin"})
    assert verify(proof).claim == STABLE

"""A proof's system is read strictly."""

import pytest

from tests.checker.support import document, rejects, verify
from tests.support import EXAMPLE_6

# 1022117 = 1009 · 1013, and the checker does not split such a base.
HIDDEN_ZERO = "1022117^(1/2)*s^2 - 1009^(1/2)*1013^(1/2)*s^2"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"alpha": "2"}, "out of range"),
        ({"h": "-1"}, "out of range"),
        ({"scheme": "al-alaoui", "weight": "1.5"}, "out of range"),
        ({"scheme": "sideways"}, "unknown scheme"),
        ({"cfe": 3}, "unknown key 'cfe'"),
        ({"scheme": "tustin", "cfe": 3, "muir": 3}, "contradict"),
        ({"normalized": True}, "normalized"),
        ({"memory": 0}, "expected an integer"),
        ({"A": [["1", "2"]]}, "wrong shape"),
        ({"K": [["1", "2"]]}, "wrong shape"),
        ({"A": [["2/3^(1/2)"]]}, "not a factor"),
        ({"A": [["1e999999999"]]}, "not a factor"),
        ({"A": [["9^(999999999)"]]}, "out of range"),
        ({"A": [["1/0"]]}, "malformed"),
        ({"scheme": "rational", "w_num": ["0", "1"], "w_den": ["1"]}, "starts with 0"),
        ({"scheme": "rational", "w_num": ["1"], "w_den": ["0", "1"]}, "starts with 0"),
    ],
)
def test_a_bad_system(change, message):
    proof = document(EXAMPLE_6)
    rejects(proof | {"system": proof["system"] | change}, "system: ", message)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tf": "(1)/(s + 1)*(s - 1)"}, "not a quotient"),
        ({"tf": "(1)/((1+1j*s + 1))"}, "not a product"),
        ({"tf": "(1)/((s^2/3 + 1))"}, "not a factor"),
        ({"tf": "(1)/((z + 1))"}, "not a factor"),
        ({"tf": "(1)/((s - s))"}, "may be zero"),
        ({"alpha": "0.5"}, "does not divide"),
        ({"feedback": 1}, "true or false"),
        ({"tf": "(-1*s)/((s + 1))", "feedback": True}, "not well posed"),
        ({"tf": f"({HIDDEN_ZERO})/((s + 1))"}, "numerator's degree is not certain"),
        ({"A": [["1"]]}, "unknown key"),
    ],
)
def test_a_bad_transfer_function(change, message):
    proof = document({"tf": "1/(s^1.8317 + s^0.7749 + 1)"})
    rejects(proof | {"system": proof["system"] | change}, "system: ", message)


def test_a_system_states_its_scheme_and_has_a_denominator():
    """Without a scheme, the checker and the readers could mean different systems."""
    proof = document({"tf": "1/(s+3)", "scheme": "forward"})
    rejects(proof | {"system": {"tf": "(1)/((s + 3))", "alpha": "1"}}, "missing or unknown scheme")
    zero = {"tf": "(s + 3)/((0))", "feedback": True}
    rejects(proof | {"system": proof["system"] | zero}, "denominator may be zero")


def test_the_key_characteristic_needs_version_2():
    proof = document({"characteristic": "s^0.5 + 1"})
    verify(proof)
    rejects(proof | {"version": 1}, "system: ", "needs version 2")

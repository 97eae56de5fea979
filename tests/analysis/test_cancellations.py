"""What is said of a numerator and a denominator that share roots, whatever the model."""

import pickle

import pytest

import exactstab as es

HOLD = "(1 - exp(-0.1*s))/(0.1*s)"
LOOP = {"tf": f"{HOLD}*2/(s + 1)", "feedback": True}


@pytest.mark.parametrize(
    ("keys", "factor"),
    [
        ({"tf": "exp(-0.1*s)/(s - 1)", "controller": "(s - 1)/(s*(s + 2))"}, "(s - 1)"),
        ({"tf": "exp(-s)*(s^2 - 1)/(s^2 + s - 2)"}, "(s - 1)"),
        ({"tf": "exp(-s)*(s^0.5 - 1)/(s - 1)"}, "(s^0.5 - 1)"),
        ({"tf": "(s - pi)/(s^2 - pi^2)"}, "(s - pi)"),
        ({"tf": "pi*(z - 2)/(z^2 - 4)"}, "(z - 2)"),
        ({"tf": "(s - exp(-s) - 1)/((s - exp(-s) - 1)*(s + 1))"}, "(s - 1 - exp(-s))"),
    ],
)
def test_a_shared_factor_is_named_and_counted(keys, factor):
    result = es.certify(es.system(**keys))
    assert result.verdict == "unstable"
    assert f"share the factor {factor}. " in result.notes[0]


@pytest.mark.parametrize(
    ("keys", "origin"),
    [
        ({"tf": HOLD}, "s = 0"),
        (LOOP, "s = 0"),
        (LOOP | {"scheme": "tustin", "h": "0.1"}, "z = 1"),
        ({"tf": "(1 - exp(-s))/s^0.5", "scheme": "backward", "memory": 50, "normalized": True},
         "z = 1"),
        ({"tf": "(1 - z^-4)/(1 - z^-1)"}, "z = 1"),
    ],
)  # fmt: skip
def test_a_root_at_the_origin_that_is_a_zero_too_is_counted_and_noted(keys, origin):
    system = es.system(**keys)
    result = es.certify(system)
    (text,) = (note for note in result.notes if "also a zero of the numerator" in note)
    assert result.verdict == "marginal"
    assert text.startswith(f"The root at {origin} ")
    margins = pickle.loads(pickle.dumps(es.margin(system)))
    assert text in margins.to_dict()["notes"]
    assert text in " ".join(str(margins).split())


@pytest.mark.parametrize(
    "keys",
    [
        {"tf": "exp(-s)/s"},
        {"tf": "(1 - exp(-s))/(s + 1)"},
        {"tf": "(1 - 0.5exp(-s))/s"},
        {"tf": "pi*exp(-s)/(pi*s + pi)"},
        {"tf": "0*exp(-s)/s"},
        # A memory that is not normalized has w(1) > 0.
        {"tf": "(1 - exp(-s))/s^0.5", "scheme": "backward", "memory": 50},
        {"characteristic": "s + 1 - exp(-s)"},
    ],
)
def test_nothing_is_said_where_nothing_is_shared(keys):
    assert not any("umerator" in note for note in es.certify(es.system(**keys)).notes)

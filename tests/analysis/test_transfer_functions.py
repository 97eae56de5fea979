"""The verdict on a transfer function is on what its author meant."""

import json

import mpmath as mp
import pytest

import exactstab as es
from tests.checker.support import document, rejects, verify
from tests.support import proved, series_of

IMPROPER = "s^2/(s + 1)"


@pytest.mark.parametrize(
    "text",
    ["s^2.5+0.5s^1.5+100", "1-0.7z-0.4z^2", "1 - 0.7z^-1", "(s+1)(s-2)", "s^2/2 + 1", "z - 1/(3)"],
)
def test_a_bare_polynomial_is_refused(text):
    with pytest.raises(es.InputError, match="characteristic"):
        es.system(tf=text)


@pytest.mark.parametrize(
    ("keys", "answer"),
    [
        ({"characteristic": "s^2.5+0.5s^1.5+100"}, ("unstable", 2)),
        ({"characteristic": "1 - 0.7z^-1 - 0.4z^-2"}, ("unstable", 1)),
        ({"characteristic": "1 + 2/(s(s + 1))"}, ("stable", 0)),
        ({"characteristic": "(s^2 + 1)(s + 1)", "scheme": "tustin"}, ("marginal", 0)),
        ({"tf": "s + 1", "feedback": True}, ("stable", 0)),
        ({"tf": "(1 - 2z^-1)/1"}, ("stable", 0)),
        ({"tf": "z^2/(z - 0.5)"}, ("unstable", 1)),
        ({"tf": "z^4/(z - 2)"}, ("unstable", 4)),
        ({"tf": IMPROPER}, ("marginal", 0)),
        ({"tf": "(s + 1)/1"}, ("marginal", 0)),
        ({"tf": "s^1.5/(s^0.5 - 1)"}, ("unstable", 1)),
        ({"tf": IMPROPER, "scheme": "tustin", "h": "0.1"}, ("marginal", 0)),
        ({"tf": IMPROPER, "scheme": "tustin", "cfe": 3}, ("marginal", 0)),
        ({"tf": IMPROPER, "scheme": "forward", "h": "0.1"}, ("unstable", 1)),
        ({"tf": IMPROPER, "scheme": "backward"}, ("stable", 0)),
        ({"tf": IMPROPER, "scheme": "al-alaoui", "weight": "1/7"}, ("stable", 0)),
        # w = z^2/(z - 2): w + 1 vanishes at 1 and -2, and w has poles at 2 and at infinity.
        ({"tf": IMPROPER, "scheme": "rational", "w_num": [1, 0, 0], "w_den": [1, -2]},
         ("unstable", 3)),
        ({"tf": "(2/(s(s + 1)))/(1 + 2/(s(s + 1)))"}, ("stable", 0)),
        ({"tf": "(1/(s - 1))/(1 + (1/(s - 1))(3 + 1/s))"}, ("stable", 0)),
        ({"tf": "(s - 1)/((s - 1)(s + 2))"}, ("unstable", 1)),
    ],
)  # fmt: skip
def test_verdicts(keys, answer):
    assert proved(keys) == answer


@pytest.mark.parametrize("alpha", ["0.5", "1.5"])
def test_the_poles_of_a_pade_operator_are_counted(alpha):
    keys = {"alpha": alpha, "scheme": "tustin", "cfe": 3}
    outside = sum(abs(z) > 1 for z in mp.polyroots(series_of(keys)[1]))
    assert proved(keys | {"tf": f"(s^{alpha})^2/1"})[1] == 2 * outside


def test_only_proofs_with_something_new_say_version_2():
    assert document({"tf": IMPROPER, "scheme": "backward"})["version"] == 1
    for keys in ({"tf": IMPROPER}, {"characteristic": "s + 1"}):
        proof = document(keys)
        assert proof["version"] == 2
        assert verify(proof).left_out is None
        rejects(proof | {"version": 1})


def test_an_old_proof_on_the_denominator_says_what_it_leaves_out(tmp_path):
    proof = document({"tf": "1/(z - 0.5)"})
    assert "leaves out" not in str(verify(proof))
    proof["system"]["tf"] = "(z^2)/((z - 0.5))"
    (tmp_path / "old.json").write_text(json.dumps(proof))
    assert "improper" in str(verify(proof))
    assert "improper" in es.explain(tmp_path / "old.json")
    rejects(proof | {"version": 2}, "does not apply")


@pytest.mark.parametrize(
    ("keys", "over", "stable"),
    [
        ({"scheme": "forward"}, "h", False),
        ({"scheme": "tustin"}, "h", False),
        ({"scheme": "tustin", "cfe": 2}, "h", False),
        ({"scheme": "forward", "memory": 3}, "memory", False),
        ({"scheme": "backward"}, "h", True),
    ],
)
def test_ranges_count_the_excess(keys, over, stable):
    result = es.stable_range(es.system(tf=IMPROPER, **keys), over)
    assert es.check(result.proof)
    assert (result.stable if stable else result.not_stable) == [result.within]


def test_a_loop_that_is_not_well_posed_is_rejected():
    proof = document({"tf": "1/(z - 0.5)"})
    proof["system"] |= {"tf": "(-z)/((z - 2))", "feedback": True}
    proof["steps"] = [{"rule": "isolate", "goal": 0, "bits": 64, "discs": []}]
    rejects(proof, "not well posed")


def test_a_mirror_cannot_rest_on_itself():
    proof = json.loads(es.stable_range(es.system(A=-1, alpha=0.5), "h").proof.to_json())
    cases = next(step for step in proof["steps"] if step["rule"] == "cases")
    cases["spans"] = [proof["claim"]["within"]]
    steps = proof["steps"][: proof["steps"].index(cases) + 1]
    proof["steps"] = [*steps, {"rule": "mirror", "goal": cases["goal"] + 1, "of": cases["goal"]}]
    rejects(proof, "rests on this goal")


def test_guesses_about_the_model_are_noted():
    def notes(**keys):
        return " ".join(es.certify(es.system(**keys)).to_dict()["notes"])

    assert "z^200" in notes(tf="1/(s^2 + s^0.99 + 1)", scheme="forward", h="0.01")
    assert not notes(tf="1/(s^2 + s^0.99 + 1)", scheme="tustin")
    assert not notes(tf="1/(s + s^0.5 + 1)", scheme="backward", memory=3, alpha="0.5")
    assert "--scheme continuous" in notes(A=-0.5, alpha=0.5)
    assert "(s - 1)" in notes(tf="(1/(s - 1))/((s + 2)/(s - 1))")
    assert not notes(A=-0.5, alpha=0.5, scheme="forward")


def test_the_checker_states_the_claim():
    assert "exactly 1 root outside" in verify(document({"tf": "1/(z - 2)"})).statement
    lengths = es.stable_range(es.system(A=-0.5, alpha=0.5), "memory")
    assert "Infinite memory is left out" in es.check(lengths.proof).statement


def test_rounding_is_not_blamed_for_a_missed_excess():
    found = es.crosscheck(es.system(tf="z^2/(z - 0.5)")).comparisons
    assert {each.cause for each in found} == {"method"}


@pytest.mark.parametrize("text", ["1 - z/(z - 0.5)", "z^-1 - 0.5z^-2", "1 - s/(s + 1)"])
def test_a_characteristic_function_that_vanishes_at_infinity_is_refused(text):
    with pytest.raises(es.InputError, match="not well posed"):
        es.system(characteristic=text)

"""Short proofs that ask for much work or memory run out, and say so."""

import base64
import json
import pickle
import struct
from concurrent.futures import ThreadPoolExecutor

import pytest

import exactstab as es
from exactstab import checker
from exactstab.checker import OverBudget, check_text, claims
from exactstab.checker.families import hulls
from exactstab.checker.kernel import account
from exactstab.checker.kernel.interval import Interval
from exactstab.checker.kernel.packed import unpacked_system
from tests.support import ROOT

PROOF = ROOT / "proofs/SL2-ex6-fd.json"
HUGE, LONG_ORDER = "7e9999", "0." + "1234567" * 5
CHARACTERISTIC, EXPAND = {"rule": "characteristic"}, {"rule": "expand"}
ISOLATE = {"rule": "isolate", "bits": 64, "discs": []}
ARCS = [["-inf", "0", 0], ["0", "inf", 0]]


def written(system, *steps, version=1, claim=None):
    """Each step works on the goal that the one before opened."""
    document = {
        "format": "exactstab-proof",
        "version": version,
        "system": {"scheme": "forward", "alpha": "1"} | system,
        "claim": claim or {"verdict": "stable", "roots_outside": 0},
        "steps": [step | {"goal": number} for number, step in enumerate(steps or [ISOLATE])],
    }
    return json.dumps(document).encode()


def formula(text):
    return written({"characteristic": f"({text})", "scheme": "continuous"}, version=2)


def balances(size, count, shift=100_000):
    shifts = [(-1) ** i * shift for i in range(size)]
    steps = [{"rule": "balance", "shifts": shifts}] * count
    return written({"A": [["1"] * size] * size}, *steps)


RADICAL = "(s^200 + 2^(1/61)*s^3 + 1)/((s^200 + 3*s^199 + 2^(1/61)*s^100 + s + 5))"
DEAR = {
    "power": written({"tf": "(1)/((s + 1)^2500)"}),
    "long order": written(
        {"A": [["1"]], "alpha": LONG_ORDER, "memory": 2000}, CHARACTERISTIC, EXPAND
    ),
    "radical": written({"tf": RADICAL}, claim={"phase": "minimum"}),
    "balance": balances(40, 160),
    "slow balance": balances(50, 180, shift=5000),
    "small balance": balances(2, 1000),
    "power in a formula": formula("(s + 1)^2500"),
    "power of a number": formula("s + 3^(10^9)"),
    "whole power of a root": formula("s + (2^(1/2))^(10^10)"),
    "broken power of a root": formula("s + (2^(1/2))^(10^10 + 1/3)"),
    "tower": formula("s + 9^(9^(9^9))"),
    "power of constants": formula("s + (pi + exp(1) + log(2) + sin(1))^400"),
    "power of radicals": formula("s + (1 + 2^(1/97) + 3^(1/89))^999"),
    "nesting": b'{"format": ' + b"[" * 10**6,
    "brackets": formula("(" * 5000 + "s" + ")" * 5000),
    "long coefficient": written({"tf": f"(1)/(({HUGE}*s + 1)^9999)"}),
    "long product": written({"A": [["*".join([HUGE] * 99)]]}, CHARACTERISTIC),
    "long entries": written({"A": [[HUGE, "7e-9999"] * 20] * 40}, CHARACTERISTIC),
    "many long entries": written({"A": [[HUGE] * 200] * 200}, CHARACTERISTIC),
    "tiny order": written(
        {"A": [["1"]], "alpha": "1e-9999", "memory": 2000}, CHARACTERISTIC, EXPAND
    ),
    "long memory": written({"A": [["1"]], "alpha": "0.5", "memory": 10**9}, EXPAND),
    "minors": written({"A": [["1"] * 30] * 30}, {"rule": "commensurate"}),
    "sparse": written({"tf": f"(s + 1)/((s^{10**30} + 2))"}, claim={"phase": "minimum"}),
    "precision": written(
        {"tf": "(1)/((s + 1))", "alpha": "0.5", "memory": 10**6},
        {"rule": "powers", "bits": 65536, "upper": ARCS},
    ),
}


@pytest.mark.parametrize("name", DEAR)
def test_a_short_proof_of_vast_work_runs_out(name):
    """Spending the default budget takes seconds, so most get a tenth of it."""
    budget = 1 if name in ("power", "long order", "radical", "balance") else 0.1
    with pytest.raises(OverBudget, match=r"out of (work|memory)"):
        check_text(DEAR[name], budget=budget)


@pytest.mark.parametrize("command", ["check", "explain"])
def test_running_out_is_status_3_and_the_option_lifts_it(cli, command):
    status, out, err = cli(command, PROOF, "--budget", "1e-6")
    assert (status, out) == (3, "")
    assert err.startswith("not verified: ")
    assert "--budget" in err
    assert cli(command, PROOF, "--budget", "inf")[0] == 0
    assert [cli(command, PROOF, "--budget", bad)[0] for bad in ("0", "nan", "x")] == [2] * 3


def test_a_rejection_outranks_running_out(cli, tmp_path):
    (tmp_path / "bad.json").write_text("{}")
    status, out, _ = cli("check", tmp_path / "bad.json", PROOF, "--budget", "1e-6", "--json")
    assert status == 1
    assert [json.loads(line)["over_budget"] for line in out.splitlines()] == [False, True]


@pytest.mark.parametrize("function", [es.check, es.explain])
def test_released_programs_catch_it(function):
    with pytest.raises(es.ProofRejected) as caught:
        function(PROOF, budget=1e-6)
    assert type(pickle.loads(pickle.dumps(caught.value))) is OverBudget
    for bad in (0, -1, float("nan"), "2", True, None):
        with pytest.raises(es.InputError, match="budget: expected a number above 0"):
            function(PROOF, budget=bad)


@pytest.mark.parametrize("error", [MemoryError, RecursionError])
def test_the_machine_running_out_is_not_a_malformed_proof(monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(claims, "apply", fail)
    with pytest.raises(OverBudget, match=r"step 1 .*out of memory"):
        es.check(PROOF)


def left_after(path):
    document = json.loads(path.read_text())
    with account.opened(1) as own:
        claims.verify(document["system"], document["claim"], document["steps"], 1)
    return own.work, own.memory


def test_a_check_costs_the_same_again_and_beside_other_threads():
    paths = [PROOF, ROOT / "tests/released/version-1/wound.json"]
    alone = list(map(left_after, paths))
    assert alone[0] != alone[1]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(left_after, paths * 6)) == alone * 6


def test_a_hull_is_charged_by_its_faces():
    """2 + x + y + xy is 1 or more at each vertex, which the crude bound does not show."""
    poly = {0: 2, 1: 1, 2: 1, 3: 1}
    assert hulls.is_positive(poly)
    with account.opened(2e-6), pytest.raises(OverBudget, match="out of work"):
        hulls.is_positive(poly)


def test_a_packed_matrix_is_charged_as_it_is_written_out():
    """The least double has 751 digits."""
    row = base64.b64encode(struct.pack("<20d", *[5e-324] * 20)).decode()
    with account.opened(1e-3), pytest.raises(OverBudget, match="out of memory"):
        unpacked_system({"A": {"doubles": [row] * 20, "floats": "binary"}})


def test_goals_are_charged_for_the_memory_that_they_hold():
    with pytest.raises(OverBudget, match=r"step \d+ \(transpose\): out of memory"):
        check_text(written({"A": [[HUGE] * 10] * 10}, *[{"rule": "transpose"}] * 1000))


def test_a_vast_interval_is_not_written_out_as_an_integer():
    with account.opened(1), pytest.raises(OverBudget, match="out of work"):
        Interval(1, 1, 10**10).at(0)


def test_spaces_buy_nothing():
    with pytest.raises(OverBudget):
        check_text(DEAR["long product"] + b" " * 10**7, budget=0.01)


@pytest.mark.parametrize("name", ["SL1-ex4-nffd", "B-ex3-L25", "SL2-ex6-fd"])
def test_the_papers_proofs_have_room_to_spare(name):
    assert checker.check(ROOT / f"proofs/{name}.json", budget=0.1).verdict


def test_a_short_and_dear_proof_of_the_prover_passes():
    system = es.system(tf="1/(s+1e-300)^100", scheme="continuous")
    assert es.check(es.certify(system).proof).verdict == "stable"

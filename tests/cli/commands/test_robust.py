import json
from fractions import Fraction

import pytest

from exactstab.cli.status import Status

# Stable for 0 < k < pi/2.
DELAY = ["robust", "--characteristic", "s + k*exp(-s)", "--set"]


@pytest.mark.parametrize(("span", "answer"), [("k=1..1.5", "stable"), ("k=1..1.6", "not_stable")])
def test_json_proof_and_expect(cli, tmp_path, span, answer):
    status, out, _ = cli(*DELAY, span, "--json", "--proof", tmp_path / "proof.json")
    assert (status, json.loads(out)["answer"]) == (0, answer)
    assert cli("check", tmp_path / "proof.json")[0] == 0
    for expected in ("stable", "not_stable"):
        status, _, err = cli(*DELAY, span, "--expect", expected)
        assert status == (expected != answer)
        assert (f"but proved {answer}" in err) == (expected != answer)


def test_the_witness_is_printed_in_short_decimals(cli):
    assert "k = 1.6\n" in cli(*DELAY, "k=1..1.6")[1]


@pytest.mark.parametrize(("entry", "answer"), [("-1.4", "not_stable"), ("-1.40", "stable")])
def test_rounded_counts_the_typed_places(cli, entry, answer):
    """The limit is -2^alpha, which is -1.414."""
    out = cli("robust", "-A", entry, "--alpha", "1/2", "--rounded", "--json")[1]
    assert json.loads(out)["answer"] == answer


def test_an_undecided_family_is_neither_confirmed_nor_refuted(cli):
    """Only a = sqrt(2) is not stable, at 82.8% of the interval."""
    family = ["--characteristic", "s^2 + (a^2 - 2)^2*s + 1", "--set", "a=0.5..1.5"]
    status, out, _ = cli("robust", *family, "--max-bits", 40, "--expect", "stable", "--json")
    assert (status, json.loads(out)["answer"]) == (Status.UNDECIDED, "undecided")
    assert 0 < Fraction(json.loads(out)["share"]) < Fraction(83, 100)

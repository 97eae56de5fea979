"""What proofs about families and charts cover, and how they are explained."""

from fractions import Fraction

import pytest

import exactstab as es
from exactstab.analysis.proofs.coverage import match
from exactstab.checker import Verified


def lag(a, b=1):
    """Stable exactly if a > 0 and b > 0."""
    return es.system(characteristic="s^2 + a*s + b", parameters={"a": a, "b": b})


@pytest.mark.parametrize(
    ("a", "covered"), [([1, 3], True), (3, True), ([2, 3], True), ([2, 4], False), (-1, False)]
)
def test_a_stable_family_covers_what_lies_in_it(a, covered):
    assert es.check(es.robust(lag([1, 3])).proof, lag(a)).covered is covered


def test_a_fixed_parameter_must_agree():
    with pytest.raises(es.ProofRejected, match="differs in parameters"):
        es.check(es.robust(lag([1, 3])).proof, lag(2, -1))


@pytest.mark.parametrize(("a", "covered"), [([1, 3], False), ("1.4", False), ("1.5", True)])
def test_a_share_covers_only_the_middle(a, covered):
    half = Verified(lag([1, 3]).to_dict(), {"family": "stable", "share": "1/2"}, [])
    assert match(half, lag(a)).covered is covered


@pytest.mark.parametrize(("a", "covered"), [([-1, 3], True), ([-2, 0], True), (1, False)])
def test_a_witness_covers_only_families_that_hold_it(a, covered):
    assert es.check(es.robust(lag([-1, 3])).proof, lag(a)).covered is covered


@pytest.fixture(scope="module")
def chart():
    return es.chart(lag(1), ("a", -1, 2), ("b", 1, 5), undecided=0.1)


@pytest.mark.parametrize(
    ("a", "b", "words"),
    [
        (1, 4, "proved stable"),
        ("-0.9", 2, "proved not stable"),
        (4, 1, "not covered"),
        ([-1, 1], 2, "not covered"),
    ],
)
def test_a_chart_says_where_the_system_lies(chart, a, b, words):
    matched = es.check(chart.proof, lag(a, b))
    assert words in matched.coverage[1]
    assert matched.covered is (words != "not covered")
    assert f"stable = {len(chart.stable)} cell" in str(matched)


@pytest.mark.parametrize("style", ["text", "markdown", "latex"])
def test_families_and_charts_are_explained(chart, style):
    assert "stability chart in a and b" in es.explain(chart.proof, style)
    for a, words in [([1, 3], "every member"), ([-1, 3], "has a member"), (-1, "has a member")]:
        assert words in es.explain(es.robust(lag(a)).proof, style)


def test_tolerances_are_shown_as_typed():
    result = es.robust(es.system(A=[["-1 +/- 0.1"]], alpha="0.7 +/- 0.01", scheme="continuous"))
    for text in (result.to_dict()["equation"], " ".join(es.explain(result.proof).split())):
        assert "A(1,1) = -1 +/- 0.1" in text and "alpha = 0.7 +/- 0.01" in text
        assert "_A" not in text and "_alpha" not in text


def test_a_witness_is_shown_by_what_varies():
    assert "b =" not in str(es.robust(lag([-1, 3]))).split("Witness")[1]


def test_one_tolerance_is_not_shown_as_two():
    result = es.robust(es.system(characteristic="s^2 + (2 +/- 1)*(s + 1)"))
    assert result.share == Fraction(1)
    assert "+/-" not in result.to_dict()["equation"]

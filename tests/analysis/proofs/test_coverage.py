import json

import pytest

import exactstab as es

# The eigenvalues 1 ± i lie at 45 degrees, so by Matignon this is stable for orders under 1/2.
SPIRAL = {"A": "[1 -1; 1 1]", "scheme": "continuous"}


@pytest.mark.parametrize(
    ("alpha", "covered", "words"),
    [
        ("0.3", True, "proved stable"),
        ("0.1", True, "proved stable"),
        ("0.7", True, "proved not stable"),
        ("0.5", False, "undecided"),
        ("1.5", False, "is not covered"),
    ],
)
def test_a_range_says_where_the_own_value_lies(alpha, covered, words):
    proof = es.stable_range(es.system(**SPIRAL, alpha=1), "alpha", ("0.1", 1)).proof
    matched = es.check(proof, es.system(**SPIRAL, alpha=alpha))
    assert matched.covered is covered
    assert words in str(matched) and "This is the system" not in str(matched)


def test_one_order_does_not_vouch_for_an_order_per_state():
    system = es.system(A="[1 -2; 3 -4]", scheme="continuous", alpha=1)
    with pytest.raises(es.ProofRejected, match="one order for all states"):
        es.check(es.stable_range(system, "alpha").proof, es.system(system, alpha=[0.5, 1.75]))


@pytest.mark.parametrize("memory", ["", 'memory = "inf"'])
def test_finite_lengths_do_not_vouch_for_infinite_memory(cli, tmp_path, memory):
    file, proof = tmp_path / "s.toml", tmp_path / "p.json"
    file.write_text(f"A = -0.5\nalpha = 0.5\n{memory}")
    assert cli("range", file, "--over", "memory", "--proof", proof)[0] == 0
    status, _, err = cli("check", proof, "--system", file)
    assert status == 1 and "infinite" in err
    with pytest.raises(es.ProofRejected, match="infinite"):
        es.check(proof, es.load(file))
    assert "memory, 7, lies in" in cli("check", proof, "--system", file, "--memory", 7)[1]


def test_a_file_without_the_varied_key_is_a_family(cli, tmp_path):
    file, proof = tmp_path / "s.json", tmp_path / "p.json"
    file.write_text(json.dumps(SPIRAL))
    cli("range", file, "--over", "alpha", "--proof", proof)
    status, out, _ = cli("check", proof, "--system", file, "--json")
    assert (status, json.loads(out)["covered"]) == (0, False)
    assert "no alpha of its own" in json.loads(out)["coverage"][1]


def test_the_own_gain_is_one():
    system = es.system(A=2, B=1, K="0.5", scheme="discrete")  # The pole is 2 - k/2.
    assert "gain, 1, lies in the set that is proved not" in str(
        es.check(es.stable_range(system, "gain").proof, system)
    )


# Stable for tau under π/(2k).
DELAYED = {"characteristic": "s + k*exp(-tau*s)", "parameters": {"k": 1, "tau": 1}}


@pytest.mark.parametrize(
    ("tau", "covered", "words"),
    [
        ("0.2", True, "proved stable"),
        ("2", True, "proved not stable"),
        ("0.5..1.5", True, "proved stable"),
        ("1..2", False, "no one verdict"),
        ("1.5707963", False, "undecided"),
        ("4", False, "is not covered"),
    ],
)
def test_a_range_over_a_name_says_where_the_own_value_lies(tau, covered, words):
    system = es.system(**DELAYED)
    proof = es.stable_range(system, "tau", (0, 3), digits=3).proof
    matched = es.check(proof, es.system(system, parameters={"tau": tau}))
    assert matched.covered is covered and words in " ".join(matched.coverage)


def test_the_other_parameters_must_agree():
    system = es.system(**DELAYED)
    proof = es.stable_range(system, "tau", (0, 3), digits=2).proof
    with pytest.raises(es.ProofRejected, match="parameters"):
        es.check(proof, es.system(system, parameters={"k": 2}))


def test_a_parameter_does_not_free_the_key_of_its_name():
    system = es.system(A=-1, alpha=0.5, h="h", parameters={"h": 1})
    proof = es.stable_range(system, "h", ("0.5", 3), digits=2).proof
    with pytest.raises(es.ProofRejected, match="differs in h"):
        es.check(proof, es.system(system, h="5*h"))


def test_margins_cover_their_own_loop_alone():
    system = es.system(tf="4/(s + 1)^3", feedback=True)
    proof = es.margin(system).proof
    assert es.check(proof, system).covered
    with pytest.raises(es.ProofRejected, match="feedback"):
        es.check(proof, es.system(system, feedback=False))
    assert "the loop scaled" in str(es.check(es.stable_range(system, "gain").proof, system))

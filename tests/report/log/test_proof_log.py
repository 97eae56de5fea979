import re

import pytest

import exactstab as es
from exactstab.report.log.markup import Document, Paragraph, render, tex
from tests.support import ROOT, cases

PROOF = ROOT / "proofs/SL2-ex6-fd.json"


@pytest.mark.parametrize("style", ["text", "markdown", "latex"])
def test_the_log_holds_the_papers_numbers_and_theorem(cli, style):
    status, out, _ = cli("explain", PROOF, "--format", style)
    assert status == 0
    for fact in ("0.92195", "0.92874", "1.7894", "Theorem 4"):
        assert fact in " ".join(out.split())


def test_a_false_proof_is_not_explained(cli, tmp_path):
    (tmp_path / "p.json").write_text(PROOF.read_text().replace("0.77", "0.78"))
    status, out, err = cli("explain", tmp_path / "p.json")
    assert (status, out) == (1, "")
    assert "step 3" in err


@pytest.mark.parametrize("case", cases("boundary") + cases("near")[::6])
def test_every_kind_of_step_renders(case):
    proof = es.certify(es.system(**case["system"])).proof
    latex = es.explain(proof, "latex")
    assert case["verdict"] in latex
    assert latex.isascii()
    assert latex.count("{") == latex.count("}")
    assert not re.search(r"[_^]", "".join(latex.split("$")[::2]))


def test_prose_cannot_become_markup():
    hostile = Paragraph("", r"\input{x} 100% <b> *a* _b_ #1 $\write18{y}$")
    document = Document("t", [], [hostile], hostile)
    assert r"\textbackslash{}input\{x\} 100\% \textless{}b" in render(document, "latex")
    assert r"\write" not in render(document, "latex")
    assert r"\<b\> \*a\* \_b\_ \#1" in render(document, "markdown")


def test_formulas_become_tex():
    assert tex("2^(1/3)*w^10 <= 1.5e-20") == r"2^{1/3}\cdot w^{10} \le  1.5\times10^{-20}"


@pytest.mark.parametrize(
    ("keys", "facts"),
    [
        # Lost at π/2, where one pair of roots crosses.
        (
            {"characteristic": "s + exp(-t_1*s)", "parameters": "t_1=0..3"},
            ["seed", "2 roots", "1.57"],
        ),
        ({"tf": "4/(s + 1)^3", "feedback": True}, ["more gain", "1.99", "27.1"]),
        ({"tf": "1/(z - 0.9)"}, ["an error of its own"]),
    ],
)
def test_families_are_explained_without_their_trees(keys, facts):
    system = es.system(**keys)
    result = (
        es.margin(system, digits=3) if "tf" in keys else es.stable_range(system, "t_1", digits=4)
    )
    for style in ("text", "markdown", "latex"):
        log = es.explain(result.proof, style)
        assert all(fact in " ".join(log.split()) for fact in facts)
        assert len(log.splitlines()) < 100
    assert log.isascii() and log.count("{") == log.count("}")

"""A proof that uses a newer rule must say so, or an older checker would be expected to read it."""

import json

import pytest

from exactstab.checker import ProofRejected, check_text
from tests.support import ROOT


@pytest.mark.parametrize(("name", "rule"), [("jordan", "diagonalise"), ("laplacian", "deflate")])
def test_a_newer_rule_is_rejected_in_version_1(name, rule):
    proof = json.loads((ROOT / f"tests/released/version-2/{name}.json").read_text())
    with pytest.raises(ProofRejected, match=f"{rule} needs version 2"):
        check_text(json.dumps(proof | {"version": 1}).encode())

import json
import runpy

import pytest

import exactstab as es
from exactstab.checker.replay import RULES
from tests.support import ROOT

FOLDER = ROOT / "proofs"


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.json")), ids=lambda path: path.stem)
def test_committed_proofs_hold(path):
    assert es.check(path).claim


@pytest.mark.slow
def test_committed_proofs_are_fresh():
    fresh = runpy.run_path(str(FOLDER / "regenerate.py"))["files"]()
    stored = {
        p.name: p.read_text("utf-8") for p in FOLDER.iterdir() if p.suffix in (".json", ".md")
    }
    assert stored == fresh, "run python proofs/regenerate.py"


def test_released_proofs_still_hold_and_use_every_rule():
    """These files are never regenerated: users hold proofs like them."""
    paths = sorted((ROOT / "tests/released").rglob("*.json"))
    rules = {step["rule"] for path in paths for step in json.loads(path.read_text())["steps"]}
    assert rules == set(RULES)
    for path in paths:
        assert es.explain(path).startswith("Proof")

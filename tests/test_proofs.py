import runpy

import pytest

import exactstab as es
from tests.support import ROOT

FOLDER = ROOT / "proofs"


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.json")), ids=lambda path: path.stem)
def test_committed_proofs_hold(path):
    assert es.check(path).claim


def test_committed_proofs_are_fresh():
    fresh = runpy.run_path(str(FOLDER / "regenerate.py"))["files"]()
    stored = {
        p.name: p.read_text("utf-8") for p in FOLDER.iterdir() if p.suffix in (".json", ".md")
    }
    assert stored == fresh, "run python proofs/regenerate.py"

"""Everything that a release offered is still there. tests/released/record.py made the list."""

import json
import subprocess
import sys

from exactstab import checker
from tests.released.surface import names, signatures
from tests.support import ROOT

RELEASED = json.loads((ROOT / "tests/released/release-0.1.0/surface.txt").read_text("utf-8"))
PROOF = ROOT / "tests/released/version-1/roots.json"


def test_names_attributes_json_fields_commands_and_options_remain(samples):
    for title, present in names(samples).items():
        assert RELEASED[title]
        assert sorted(set(RELEASED[title]) - set(present)) == [], title


def test_every_released_call_still_binds_the_same_way(samples):
    present = signatures(samples)
    for function, released in RELEASED["signatures"].items():
        now = {name: (place, *rest) for place, (name, *rest) in enumerate(present[function])}
        for place, (name, kind, default) in enumerate(released):
            new_place, new_kind, new_default = now.pop(name)
            assert new_kind == kind, (function, name)
            assert new_place == place or not kind.startswith("POSITIONAL"), (function, name)
            assert default in (None, new_default), (function, name)
        for name, (_, kind, default) in now.items():
            assert default is not None or kind.startswith("VAR"), f"{function} now needs {name}"


def test_the_checker_runs_alone():
    assert checker.check(PROOF).claim == json.loads(PROOF.read_text("utf-8"))["claim"]
    command = [sys.executable, "-S", "-m", "exactstab.checker", "--timeout", "60", str(PROOF)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout.splitlines()[0]) == (0, f"verified: {PROOF}")

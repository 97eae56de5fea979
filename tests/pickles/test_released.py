"""What a release pickled still loads, and says what it said."""

import json
import lzma
import pickle
import subprocess
import sys

import pytest

import exactstab as es
from tests.released.samples import SYSTEMS, seen
from tests.support import ROOT

RECORDED = pickle.loads(
    lzma.decompress((ROOT / "tests/released/release-0.1.0/pickles.xz").read_bytes())
)
PICKLES, SEEN = RECORDED["pickles"], json.loads(RECORDED["seen"])
REWORDED = {"certify improper", "simulate exactly"}
"""Their reports have been corrected since. Each has a test of its own."""


def assert_says_as_much(now, then):
    """Later versions may add fields, notes and lines, but change none."""
    if isinstance(then, dict):
        for key in then:
            assert_says_as_much(now[key], then[key])
    elif isinstance(then, list) and all(isinstance(item, str) for item in then):
        assert [item for item in now if item in then] == then
    elif isinstance(then, str):
        assert_says_as_much(now.splitlines(), then.splitlines())
    else:
        assert now == then


@pytest.mark.parametrize("state", PICKLES)
def test_every_sample_says_what_it_said(state):
    for name, data in PICKLES[state].items():
        if name in REWORDED:
            continue
        loaded = pickle.loads(data)
        again = pickle.loads(pickle.dumps(loaded))
        for sample in (loaded, again):
            assert_says_as_much(json.loads(json.dumps(seen(sample))), SEEN[name])


@pytest.mark.parametrize("name", SYSTEMS)
def test_an_old_system_is_the_same_system_and_can_be_asked(name):
    old, new = pickle.loads(PICKLES["fresh"][f"system {name}"]), es.system(**SYSTEMS[name])
    assert (old, hash(old)) == (new, hash(new))
    assert es.certify(old).proof == es.certify(new).proof


def test_old_answers_on_an_improper_function_admit_what_they_left_out():
    old = pickle.loads(PICKLES["used"]["certify improper"])
    new = es.certify(old.system)
    assert old.proof.to_json() == SEEN["certify improper"]["proof"]
    assert "certify it again" in old.notes[-1]
    assert "certify it again" not in " ".join(new.notes)
    assert "improper" in pickle.loads(PICKLES["fresh"]["check improper"]).left_out


@pytest.mark.parametrize("name", ["certify radical", "check complex", "map"])
def test_pickle_alone_loads_it_in_a_new_process(name):
    code = "import pickle, sys; print(ascii(str(pickle.load(sys.stdin.buffer))))"
    data = PICKLES["fresh"][name]
    done = subprocess.run([sys.executable, "-c", code], input=data, cwd=ROOT, capture_output=True)
    assert done.stdout.decode().strip() == ascii(str(pickle.loads(data))), done.stderr


def test_a_module_that_never_existed_is_still_missing():
    with pytest.raises(ModuleNotFoundError):
        __import__("exactstab.model.nothing")


def test_an_old_exact_simulation_holds_the_same_numbers(samples):
    old, new = pickle.loads(PICKLES["used"]["simulate exactly"]), samples["simulate exactly"]
    assert old.x.tolist() == new.x.tolist()
    assert str(old) == str(new).splitlines()[0]

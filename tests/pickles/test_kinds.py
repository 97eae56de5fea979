"""New pickles lose nothing, and name no module that is free to move."""

import copy
import io
import pickle

import numpy as np
import pytest

import exactstab as es
from exactstab.pickles import HOMES, find, restore
from exactstab.readers.sources import read_system
from tests.released.samples import seen
from tests.support import ROOT

STABLE_PATHS = {("exactstab.pickles", "restore"), ("exactstab.checker", "Verified")}


class StrictUnpickler(pickle.Unpickler):
    def find_class(self, module, name):
        assert not module.startswith("exactstab") or (module, name) in STABLE_PATHS
        return super().find_class(module, name)


def reloaded(value):
    return StrictUnpickler(io.BytesIO(pickle.dumps(value))).load()


def test_every_sample_survives_before_and_after_its_details(samples):
    for name, sample in samples.items():
        if not isinstance(sample, Exception):
            before = reloaded(sample)
            expected = seen(sample)
            for made in (before, reloaded(sample), copy.copy(sample), copy.deepcopy(sample)):
                assert type(made) is type(sample), name
                assert seen(made) == expected, name


def test_notes_computed_floats_and_stand_ins_survive():
    computed = es.system(A=np.array([[0.1 + 0.2]]), alpha="0.5")
    loaded = reloaded(computed)
    assert loaded.notes == computed.notes != ()
    assert loaded.computed["A"].tolist() == [[0.1 + 0.2]]
    assert reloaded(read_system(ROOT / "examples/plant.toml", {}, ["memory"])).stand_ins == (
        "memory",
    )


@pytest.mark.parametrize("keys", [{"characteristic": "s^1.5 + 2"}, {"tf": "s^2/(s + 1)"}])
def test_a_check_of_version_2_survives(keys):
    system = es.system(**keys)
    matched = es.check(es.certify(system).proof, system)
    assert reloaded(system) == system
    assert (reloaded(matched), str(reloaded(matched))) == (matched, str(matched))


def test_every_kind_has_a_home():
    assert all(callable(find(home)) for home in HOMES.values())


def test_a_kind_from_a_later_version_is_named():
    with pytest.raises(ValueError, match="'chart of 2040', which needs a newer exactstab"):
        restore("chart of 2040")

import pickle
import sys
from fractions import Fraction as F

import numpy as np
import pytest
import scipy.io
import scipy.sparse

import exactstab as es
from tests.support import EXAMPLE_6

CLEAN = es.system(**EXAMPLE_6)
ARRAY = np.array([[0.6, -1.45], [1, -1]])


@pytest.mark.parametrize("dtype", [np.float64, np.float32, ">f8", np.complex128])
def test_a_saved_array_agrees_with_the_typed_one(tmp_path, dtype):
    np.save(tmp_path / "a.npy", np.asfortranarray(ARRAY).astype(dtype))
    assert es.load(tmp_path / "a.npy", alpha=0.77) == CLEAN
    stored = es.system(A=tmp_path / "a.npy", alpha=0.77, floats="binary").A[0][0]
    assert stored == F(float(ARRAY.astype(dtype)[0, 0].real))


@pytest.mark.parametrize("suffix", ["npz", "mat"])
def test_a_whole_system(tmp_path, suffix):
    keys = {"Af": ARRAY, "alpha": np.array([0.77, 0.5]), "memory": 20.0, "normalized": True}
    keys |= {"scheme": "backward", "B": np.array([1, 0])}
    path = tmp_path / f"s.{suffix}"
    np.savez_compressed(path, **keys) if suffix == "npz" else scipy.io.savemat(
        path, keys, do_compression=True
    )
    assert es.load(path) == es.system(**keys)
    assert es.system(A=path, alpha=f"{path}:alpha").operators[1].alpha == F(1, 2)


@pytest.mark.parametrize(
    "variables",
    [
        {"M": ARRAY},
        {"A": scipy.sparse.csc_matrix(ARRAY)},
        {"sys": {"A": ARRAY}},
        {"A": ARRAY, "K": []},
    ],
)
def test_what_matlab_users_save(tmp_path, variables):
    scipy.io.savemat(tmp_path / "s.mat", variables)
    assert es.load(tmp_path / "s.mat", alpha=0.77) == CLEAN


def test_other_variables_are_named_and_can_be_chosen(cli, tmp_path):
    np.savez(tmp_path / "s.npz", A=ARRAY, other=-ARRAY, recording=np.zeros((64, 10**4)))
    status, _, err = cli("certify", tmp_path / "s.npz", "--alpha", 0.77, "--expect", "stable")
    assert status == 0
    assert err.startswith("note: ")
    assert "'other', 'recording'" in err
    assert es.system(A=f"{tmp_path}/s.npz:other", alpha=1).A[0][0] == F("-0.6")
    with pytest.raises(es.InputError, match="no variable B"):
        es.system(A=1, B=tmp_path / "s.npz", alpha=1)


def test_files_that_must_be_exported_say_how(tmp_path):
    (tmp_path / "new.mat").write_bytes(b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF")
    with pytest.raises(es.InputError, match=r"not a valid \.mat file"):
        es.load(tmp_path / "new.mat")
    fields = np.array([[(ARRAY,)]], dtype=[("a", object)])
    scipy.io.savemat(tmp_path / "ss.mat", {"sys": scipy.io.matlab.MatlabObject(fields, "ss")})
    with pytest.raises(es.InputError, match=r"toolbox object.*ssdata"):
        es.load(tmp_path / "ss.mat")


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_nothing_is_ever_unpickled(tmp_path):
    trap = np.array([Trap(tmp_path / "sprung")], dtype=object)
    np.save(tmp_path / "a.npy", trap)
    np.savez(tmp_path / "b.npz", A=trap)
    (tmp_path / "c.npy").write_bytes(pickle.dumps(trap))
    for name in ("a.npy", "b.npz", "c.npy"):
        with pytest.raises(es.InputError, match=r"never unpickled|not a valid"):
            es.load(tmp_path / name, alpha=0.5)
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    ("module", "extra", "arguments"),
    [
        ("scipy.io", "mat", ["certify", "s.mat"]),
        ("matplotlib", "plot", ["plot", "-A", 1, "--alpha", 1, "-o", "p.png"]),
        ("distributed", "cluster", ["batch", "s.mat", "--scheduler", "127.0.0.1:1"]),
    ],
)
def test_a_missing_extra_names_the_command(cli, tmp_path, monkeypatch, module, extra, arguments):
    scipy.io.savemat(tmp_path / "s.mat", {"A": ARRAY})
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, module, None)
    status, _, err = cli(*arguments)
    assert status == 2
    assert f'pip install ".[{extra}]"' in err

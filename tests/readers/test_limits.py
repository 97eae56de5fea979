"""Input past the limits is refused, and no input gives anything but a system or an InputError."""

import io
import random
import struct
import warnings
import zipfile
import zlib

import numpy as np
import pytest
import scipy.io

import exactstab as es
from exactstab.readers.tables.cells import split_text
from tests.readers.text.test_text import TABLES
from tests.support import decimal, random_matrix


@pytest.mark.parametrize(
    "keys",
    [
        {"A": "1e999999999"},
        {"A": "9^9^9"},
        {"A": "(1+sqrt(2))^999999"},
        {"A": "(1+2^0.001)^300"},
        {"A": "1/(1+2^0.0001)"},
        {"A": "sqrt(1e9000)"},
        {"A": "*".join(["1e9999"] * 2000)},
        {"A": "(" * 10_000 + "1" + ")" * 10_000},
        {"A": "[" * 10_000 + "1" + "]" * 10_000},
        {"A": "2" + "^1" * 5_000},
        {"A": "1" * 30_000},
        {"A": 10**70_000},
        {"A": [[0] * 1001] * 1001},
        {"A": "0 " * 10**6},
        {"A": "0\n" * 10**6},
        {"A": 0, "memory": 10**16},
        {"A": 0, "memory": 10**5000},
        {"A": 0, "scheme": "tustin", "cfe": 201},
        {"tf": "1/(s+1)^999999", "alpha": None},
        {"tf": "1/s^1e9999", "alpha": None},
        {"tf": "1/(s^0.1+s^0.01+s^0.001+s^0.0001+1)^900", "alpha": None},
        {"tf": "1/(1e9999s+1)^900", "alpha": None},
    ],
    ids=lambda keys: "+".join(keys),
)
def test_input_past_the_limits(keys):
    with pytest.raises(es.InputError) as caught:
        es.system(**{"alpha": "0.5"} | keys)
    assert len(str(caught.value)) < 200


def npy_header(shape):
    stream = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        stream, {"descr": "<f8", "fortran_order": False, "shape": shape}
    )
    return stream.getvalue()


def npz_bomb():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("A.npy", npy_header((3000, 3000)) + bytes(72_000_000))
    return stream.getvalue()


def mat_bomb():
    packed = zlib.compress(bytes(150_000_000), 1)
    return b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed


@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("a.npy", lambda: npy_header((10**6, 10**6)), "more than"),
        ("a.npz", npz_bomb, "unpacks to more"),
        ("a.mat", mat_bomb, "unpacks to more"),
        ("a.csv", lambda: bytes(65 * 2**20), "larger than 64 MiB"),
        ("a.toml", lambda: b"A = " + b"[" * 10_000, "nested"),
        ("a.json", lambda: b'{"A": ' + b"[" * 100_000, "nested"),
        ("a.toml", lambda: b"a" + b".a" * 100_000 + b" = 1", "nested"),
        ("a.toml", lambda: b"A = [[" + b"0, " * 10**6 + b"0]]", "more than 1,000"),
        ("a.toml", lambda: b"A = " + b"9" * 10**5, "digits"),
        ("a.m", lambda: b"A = " + b"[" * 10_000, "not closed"),
    ],
)
def test_files_past_the_limits(tmp_path, name, make, message):
    (tmp_path / name).write_bytes(make())
    with pytest.raises(es.InputError, match=message):
        es.load(tmp_path / name, alpha=0.5)


def saved(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


SAMPLES = {
    "toml": [
        b'A = [[0.6, "-2^0.77"], [1, -1]]\nalpha = [0.5, 1]\nmemory = 20',
        b'tf = "(s^{1.5} + 2)/(s(s+1)^2)"',
    ],
    "json": [b'{"A": [[0.6, "1/3"], [1, -1]], "alpha": 0.77, "scheme": "tustin", "cfe": 3}'],
    "csv": [text.encode() for text in TABLES],
    "m": [b"% c\nA = [0.6 ...\n -1.45; 1 -1]';\nscheme = 'backward';"],
    "npy": [saved(lambda stream: np.save(stream, np.eye(2)))],
    "npz": [saved(lambda stream: np.savez_compressed(stream, A=np.eye(2), h=2))],
}
SAMPLES["mat"] = [
    b"MATLAB 5.0".ljust(116)
    + saved(lambda s: scipy.io.savemat(s, {"A": np.eye(2), "scheme": "forward"}))[116:]
]


# SciPy can crash on a damaged .mat file. That ends only the child that reads it.
@pytest.mark.parametrize("suffix", SAMPLES)
def test_garbled_files(tmp_path, suffix):
    rng, path, outcomes = random.Random(suffix), tmp_path / f"s.{suffix}", set()
    for _ in range(60 if suffix == "mat" else 600):
        data = bytearray(rng.choice(SAMPLES[suffix]))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data) + 1)
            junk = rng.choice(
                [b"", rng.randbytes(1), bytes([rng.choice(b"[](),;.'\"\n\t -^/e09j#%=")])]
            )
            data[at : at + rng.randint(0, 2)] = junk
        path.write_bytes(data)
        try:
            with warnings.catch_warnings(action="ignore"):
                system = es.load(path, **{} if suffix in ("toml", "json") else {"alpha": 1})
        except es.InputError as error:
            outcomes.add("refused")
            assert str(error).startswith(str(path))
        else:
            outcomes.add("read")
            assert es.system(**system.to_dict()) == system
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("seed", range(60))
def test_random_tables_read_back(seed):
    rng = random.Random(seed)
    matrix = random_matrix(rng, rng.randint(2, 5), 9)
    matrix[0][0] += decimal(rng, 0.001, 0.009, 3)
    gap, mark = rng.choice(
        [(",", "."), (", ", "."), (";", ","), (";", "."), ("\t", ","), ("   ", ".")]
    )
    rows = [[f"{float(x):.4f}".replace(".", mark) for x in row] for row in matrix]
    if rng.random() < 0.5:
        rows = [[f"x{j}" for j in range(len(matrix))], *rows]
    if rng.random() < 0.5:
        rows = [[f"r{i}", *row] for i, row in enumerate(rows)]
    text = rng.choice(["", "My model\n", "# note\n\n"]) + rng.choice(["\n", "\r\n"]).join(
        map(gap.join, rows)
    )
    assert len(split_text(text, square=True)) == len(matrix)
    assert es.system(A=text, alpha=1) == es.system(A=matrix, alpha=1)

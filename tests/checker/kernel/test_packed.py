import base64
import json
import struct
from fractions import Fraction

import numpy as np
import pytest

import exactstab as es
from exactstab.checker.kernel.matrices import paired_product
from exactstab.checker.kernel.packed import unpacked_system, unpacked_vectors
from exactstab.model.exact import packing
from exactstab.prover.poles import gershgorin
from tests.checker.support import document, rejects, rejects_change, verify
from tests.readers.tables.test_doubles import awkward_doubles

MATRIX = np.random.default_rng(5).normal(size=(12, 12))


@pytest.fixture(autouse=True)
def _pack_small_matrices(monkeypatch):
    for module in (packing, gershgorin):
        monkeypatch.setattr(module, "PACKED_FROM", 11)


def text(data):
    return base64.b64encode(data).decode()


def proof_of(matrix, **keys):
    return document({"A": matrix, "scheme": "continuous", "alpha": 1, **keys})


@pytest.mark.parametrize(
    ("matrix", "keys", "is_packed"),
    [
        (MATRIX, {}, True),
        (MATRIX, {"floats": "binary"}, True),
        (MATRIX.round(3), {}, False),
        (MATRIX + 1j * MATRIX.T, {}, False),
    ],
)
def test_a_packed_proof_is_about_the_system_as_written(matrix, keys, is_packed):
    proof = proof_of(matrix, **keys)
    assert proof["version"] == 2
    assert isinstance(proof["system"]["A"], dict) == is_packed
    verified = verify(proof)
    assert verified.roots_outside == (np.linalg.eigvals(matrix).real > 0).sum()
    assert verified.system["A"] == es.system(A=matrix, alpha=1, **keys).to_dict()["A"]


@pytest.mark.parametrize("floats", ["decimal", "binary"])
def test_doubles_are_spelt_as_in_a_system_file(floats):
    keys = es.system(A=awkward_doubles(), alpha=1, floats=floats).to_dict()
    packed = packing.packed_system(keys)
    assert packed != keys
    assert unpacked_system(json.loads(json.dumps(packed))) == keys


@pytest.mark.parametrize(
    ("floats", "least"), [("decimal", Fraction(5, 10**324)), ("binary", Fraction(1, 2**1074))]
)
def test_minus_zero_and_the_least_subnormal(floats, least):
    row = text(struct.pack("<2Q", 1 << 63, 1))
    zero, tiny = unpacked_system({"A": {"doubles": [row, row], "floats": floats}})["A"][0]
    assert (zero, Fraction(tiny)) == ("0", least)


def test_an_entry_that_is_no_shortest_decimal_is_not_packed():
    keys = es.system(A=MATRIX, alpha=1).to_dict()
    for entry in ("0.10000000000000001", "1/3", "1e400", "inf"):
        keys["A"][11][11] = entry
        assert packing.packed_system(keys) == keys


def test_vectors_are_signed_and_little_endian():
    vectors = [[text(b"\x01\x02\xff\xff"), text(b"\x80\x7f")], 0]
    assert unpacked_vectors(vectors, 2) == ([[513, -1]] * 2, [[-128, 127], [128, -127]])


def test_a_product_with_repeated_parts():
    rng = np.random.default_rng(1)
    for _ in range(50):
        a, b, c, d = rng.integers(-1, 2, size=(4, 3, 3))
        found = paired_product((a.tolist(), b.tolist()), (c.tolist(), d.tolist()))
        assert found == ((a @ c - b @ d).tolist(), (a @ d + b @ c).tolist())


def with_first(vector):
    return {"X": lambda hint: {"columns": [vector, *hint["columns"][1:]]}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (with_first(0), "expected an integer"),
        (with_first([7, ""]), "expected base64"),
        (with_first(["*", ""]), "malformed"),
        (with_first([text(bytes(13)), ""]), "wrong length"),
        (with_first([text(bytes(12 * 26)), ""]), "wrong length"),
        (with_first(["", ""]), "not near enough"),
        ({"Y": lambda hint: {"columns": hint["rows"]}}, "missing key 'rows'"),
        ({"system": {"A": lambda hint: hint | {"doubles": hint["doubles"][::-1]}}}, "does not fit"),
    ],
)
def test_bad_vectors(change, message):
    rejects_change(proof_of(MATRIX), "similarity", change, message)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (bytes(88), "wrong length"),
        *((struct.pack("<d", bad) * 12, "not finite") for bad in (np.inf, -np.inf, np.nan)),
    ],
)
def test_bad_doubles(row, message):
    proof = proof_of(MATRIX)
    proof["system"]["A"]["doubles"][3] = text(row)
    rejects(proof, "system", message)


def test_the_reading_is_named():
    proof = proof_of(MATRIX)
    proof["system"]["A"]["floats"] = "stored"
    rejects(proof, "not decimal or binary")


def test_packing_needs_version_2():
    rejects(proof_of(MATRIX) | {"version": 1}, "system", "expected a list")
    rejects(proof_of(MATRIX.round(3)) | {"version": 1}, "needs version 2")

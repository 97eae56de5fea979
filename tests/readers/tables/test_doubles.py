"""The short way in for arrays of doubles gives what the definition of each reading says."""

import copy
import dataclasses
import operator
import pickle
from fractions import Fraction as F

import numpy as np
import pytest

import exactstab as es
from exactstab.model.exact.digits import exact_text
from exactstab.model.exact.doubles import DoubleMatrix
from exactstab.model.exact.matrix import matrix_text, submatrix, transpose
from exactstab.prover.blocks import irreducible_blocks

ODD = [0.0, -0.0, 1.0, -120.0, 1e-4, 1.5e-5, 1e-6, 1e16, 1.25e22, 1e23, 5e-324, 1.7e308, 0.1]


def awkward_doubles(size=32):
    array = np.random.default_rng(1).normal(size=(size, size))
    array[1, : len(ODD)] = ODD
    return array


def read(array, **keys):
    return es.system(A=array, alpha="0.5", **keys)


@pytest.mark.parametrize("form", [np.array, np.asfortranarray, np.ndarray.tolist])
@pytest.mark.parametrize("floats", ["decimal", "binary"])
def test_the_entries_and_their_texts(form, floats):
    array = awkward_doubles()
    exact = tuple(
        tuple(F(x) if floats == "binary" else F(repr(x)) for x in row) for row in array.tolist()
    )
    system = read(form(array), floats=floats)
    assert isinstance(system.A, DoubleMatrix)
    assert system.to_dict()["A"] == [list(map(exact_text, row)) for row in exact]
    assert system == read(exact)
    assert hash(system) == hash(read(exact))
    assert exact == pickle.loads(pickle.dumps(system)).A


@pytest.mark.parametrize(
    "use",
    [
        *(len, hash, repr, list, sorted, copy.deepcopy, lambda a: list(reversed(a))),
        *(lambda a: a[-1], lambda a: a[3:9:2], lambda a: list(zip(*a)), lambda a: a[2] in a),
        *(lambda a: a + a, lambda a: operator.add(((),), a), lambda a: 2 * a, lambda a: a * 2),
        *(lambda a: a.index(a[4]), lambda a: a.count(a[4]), lambda a: (a <= a, a[:1] < a)),
        *(lambda a: (a != a[:], a == a[1:], a == list(a)), lambda a: np.array(a, float).tolist()),
        *(lambda a: operator.iadd([], a), lambda a: type(a)(iter(a)), lambda a: (*a,)),
        *(lambda a: (a + np.eye(32)).tolist(), lambda a: (a * np.eye(32)).tolist()),
        *(transpose, matrix_text, lambda a: submatrix(a, [5, 1, 2])),
    ],
)
def test_it_behaves_as_a_tuple(use):
    array = awkward_doubles()
    exact = tuple(tuple(F(repr(x)) for x in row) for row in array.tolist())
    assert use(read(array).A) == use(exact)


def test_the_readings_are_equal_only_where_their_numbers_are():
    halves, tenths = np.full((32, 32), 0.5), np.full((32, 32), 0.1)
    assert read(halves).A == read(halves, floats="binary").A
    assert read(tenths).A != read(tenths, floats="binary").A


def test_the_caller_may_reuse_its_array():
    array = np.eye(32)
    system = read(array)
    array[0, 0] = 7
    assert system.A[0][0] == 1


def test_one_computed_entry_is_noticed():
    array = np.full((32, 32), 0.1)
    assert not read(array).computed
    array[20, 5] = 0.1 + 0.2
    assert list(read(array).computed) == ["A"]


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_bad_entry_is_named(bad):
    array = np.eye(32)
    array[4, 6] = bad
    with pytest.raises(es.InputError, match="row 5, column 7"):
        read(array)


def test_blocks_follow_the_zeros():
    array = np.triu(np.ones((33, 33)))
    array[10, 8] = 1e-300
    singles = [[state] for state in range(33)]
    assert irreducible_blocks(read(array).A) == [*singles[:8], [8, 9, 10], *singles[11:]]


def test_a_clear_verdict_needs_few_exact_rows():
    system = read(np.random.default_rng(2).normal(size=(32, 32)))
    made, make = set(), DoubleMatrix._row
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(DoubleMatrix, "_row", lambda self, i: made.add(i) or make(self, i))
        assert es.certify(system).proof.to_json()
    assert len(made) < 5


def test_singles_have_their_own_decimals():
    array = np.full((32, 32), 0.1, np.float32)
    assert not read(array).computed
    array[0, :2] = 1 / 3, 1e-45
    assert read(array).A[0][:3] == (F("0.33333334"), F("1e-45"), F("0.1"))
    assert read(array, floats="binary").A[0][2] == F(13421773, 2**27)
    assert list(read(array).computed) == ["A"]


def test_a_system_turns_into_a_dict_of_its_fields():
    assert dataclasses.asdict(read(np.full((32, 32), 0.1)))["A"] == ((F(1, 10),) * 32,) * 32


@pytest.mark.parametrize(
    ("kind", "entry", "is_short"),
    [
        *((np.int8, -128, True), (np.uint8, 255, True), (np.int32, 2**24 + 1, True)),
        *((np.int64, 1 - 10**15, True), (">i8", 10**14, True), (np.int64, 10**15, False)),
        *((np.int64, -(2**63), False), (np.int64, 2**53 + 1, False), (np.uint64, 2**64 - 1, False)),
    ],
)
def test_integers_are_read_exactly(kind, entry, is_short):
    array = np.eye(32, dtype=kind)
    array[2, 3] = entry
    system = read(array)
    assert isinstance(system.A, DoubleMatrix) == is_short
    assert not system.computed
    assert list(map(list, system.A)) == array.tolist()
    assert system.to_dict()["A"] == [list(map(str, row)) for row in array.tolist()]


def test_a_laplacian_of_integers_has_its_root_on_the_boundary():
    ring = np.roll(np.eye(32, dtype=int), 1, axis=0)
    matrix = ring + ring.T - 2 * np.eye(32, dtype=int)
    claims = [
        es.certify(es.system(A=A, alpha="0.5", scheme="continuous")).proof.claim
        for A in (matrix, matrix.tolist())
    ]
    assert claims[0] == claims[1]
    assert claims[0]["roots_outside"] == 0
    assert claims[0]["verdict"] != "stable"

import pickle
from fractions import Fraction as F

import control
import flint
import mpmath as mp
import numpy as np
import pytest
import scipy.signal
import scipy.sparse
import sympy as sp

import exactstab as es
from tests.support import EXAMPLE_6, ROOT, proved

CLEAN = es.system(**EXAMPLE_6)
FLOATS = [[0.6, -1.45], [1, -1]]


@pytest.mark.parametrize(
    "make",
    [
        lambda: tuple(map(tuple, FLOATS)),
        lambda: np.array(FLOATS, dtype=np.float16),
        lambda: np.array(EXAMPLE_6["A"], dtype=np.longdouble),
        lambda: np.array(FLOATS, dtype=np.complex64),
        lambda: np.array(EXAMPLE_6["A"]),
        lambda: [np.array(row) for row in FLOATS],
        lambda: [[np.array(x) for x in row] for row in FLOATS],
        lambda: scipy.sparse.csr_array(FLOATS),
        lambda: sp.Matrix(FLOATS),
        lambda: sp.ImmutableMatrix([[60, -145], [100, -100]]) / 100,
        lambda: mp.matrix(EXAMPLE_6["A"]),
        lambda: flint.fmpq_mat([[60, -145], [100, -100]]) / 100,
    ],
)
def test_matrices(make):
    assert es.system(A=make(), alpha=np.float32(0.77)) == CLEAN


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (np.uint64(2**64 - 1), str(2**64 - 1)),
        (flint.fmpz(7), "7"),
        (flint.acb(0.5, -2), "0.5-2j"),
        (flint.fmpz_mat([[3]]), "3"),
        (flint.arb_mat([[0.25]]), "0.25"),
        (mp.mpc(0.5, 2), "0.5+2j"),
        (sp.Float("0.1234567890123456789012345", 30), "0.1234567890123456789012345"),
        (-(2 ** sp.Rational(77, 100)), "-2^0.77"),
        (sp.sqrt(2) / 2 + sp.I, "sqrt(2)/2+1j"),
    ],
)
def test_numbers(value, text):
    assert es.system(A=value, alpha=1) == es.system(A=text, alpha=1)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (flint.arb("0.1 +/- 0.01"), "not one number"),
        (sp.EulerGamma, "not made of rationals"),
        (sp.Symbol("a"), "not a number"),
        (mp.pi, "not a rational"),
        (mp.inf, "not a finite"),
        (mp.mpf(2) ** 10**9, "bits"),
        (np.array([[True]]), "expected a number"),
        (np.ma.masked_equal([[1, 2], [3, 4]], 3), "row 2, column 1: the entry is empty"),
        (np.zeros((2, 2, 2)), "not a matrix"),
        (np.broadcast_to(0.0, (10**6, 10**6)), "not a matrix"),
        ({1, 2}, "expected a number"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_what_is_no_exact_matrix(value, message):
    with pytest.raises(es.InputError, match=message):
        es.system(A=value, alpha=1)


@pytest.mark.parametrize(
    ("model", "scheme"),
    [
        (control.ss(0.5, 1, 1, 0), "continuous"),
        (control.ss(0.5, 1, 1, 0, dt=0.1), "discrete"),
        (control.ss(0.5, 1, 1, 0, dt=True), "discrete"),
        (control.tf([1], [2, -1]), "continuous"),
        (control.tf([1], [2, -1], 0.1), "discrete"),
        (scipy.signal.StateSpace(0.5, 1, 1, 0), "continuous"),
        (scipy.signal.StateSpace(0.5, 1, 1, 0, dt=0.1), "discrete"),
        (scipy.signal.TransferFunction([1], [2, -1]), "continuous"),
        (scipy.signal.dlti([1], [2, -1]), "discrete"),
        (scipy.signal.ZerosPolesGain([], [0.5], 3), "continuous"),
        (scipy.signal.ZerosPolesGain([4], [0.5 + 0.5j, 0.5 - 0.5j], 3, dt=2), "discrete"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_models_keep_their_time_base(model, scheme):
    """A pole at 0.5 is unstable in continuous time and stable in discrete time."""
    keys = es.system(model).to_dict()
    assert keys["scheme"] == scheme
    assert proved(keys)[0] == ("stable" if scheme == "discrete" else "unstable")
    assert F(keys.get("h", 1)) == F(str(model.dt) if isinstance(model.dt, float) else model.dt or 1)


def test_models_with_further_keys():
    plant = control.ss(FLOATS, [[1], [0]], [[1, 0]], 0)
    assert es.system(plant, scheme="forward", alpha=0.77, B=None, C=None, D=None) == CLEAN
    assert (
        proved(es.system(tf=control.tf([8], [1, 3, 3, 1]), feedback=True).to_dict())[0]
        == "marginal"
    )
    s = sp.Symbol("s")
    assert es.system(tf=1 / (s ** sp.Float("0.778") + 2)) == es.system(tf="1/(s^0.778 + 2)")
    for model, message in [
        (control.ss(0.5, 1, 1, 0, dt=None), "dt is None"),
        (control.tf([[[1], [1]]], [[[1, 1], [1, 2]]]), "several inputs"),
        (FLOATS, "not a model"),
    ]:
        with pytest.raises(es.InputError, match=message):
            es.system(model)
    assert es.system(tf=sp.exp(-2 * s) / (s + 1)) == es.system(tf="exp(-2s)/(s + 1)")


@pytest.mark.parametrize(
    "ask",
    [
        es.certify,
        es.margin,
        es.zeros,
        es.simulate,
        es.perfect_control,
        es.crosscheck,
        es.norm_condition,
        es.real_stable_set,
        lambda system: system,
        lambda system: es.check(es.certify(system).proof),
        lambda system: es.stable_range(system, "h", digits=2),
        lambda system: es.score([system]),
        lambda system: es.stability_map(system, ("h", [1]), ("alpha", [1])),
    ],
)
def test_results_print_and_pickle(ask):
    result = ask(es.load(ROOT / "examples/plant.toml", memory=3))
    copy = pickle.loads(pickle.dumps(result))
    assert str(copy) == str(result)
    assert " object at " not in repr(result)
    assert getattr(result, "_repr_html_", lambda: "<table>")().startswith("<table>")


def test_a_model_is_not_a_matrix():
    with pytest.raises(es.InputError, match="StateSpace is not a matrix"):
        es.system(A=control.ss(0.5, 1, 1, 0), alpha=0.5)

import json
from fractions import Fraction

import h5py
import numpy as np
import pytest
import scipy.sparse
from matio import save_to_mat
from matio.utils.matclass import MatlabCanonicalEmpty, MatlabOpaque

import exactstab as es

pytestmark = pytest.mark.filterwarnings("ignore:.*ignored the variables")
A = [[-1, 2], [0, -3]]
NOTHING = np.empty((0, 0))


def array(value):
    return np.atleast_2d(np.array(value, dtype=complex if np.iscomplexobj(value) else float))


def cell(value):
    holder = np.empty((1, 1), dtype=object)
    holder[0, 0] = array(value)
    return holder


def struct(**fields):
    record = np.empty((1, 1), dtype=[(name, object) for name in fields])
    for name, value in fields.items():
        record[0, 0][name] = array(value)
    return record


def lti(kind, fields, Ts=0, **delays):
    none = {"Input": 0, "Output": 0} | ({"Internal": NOTHING} if kind == "ss" else {"IO": 0})
    data = fields | {"Ts": array(Ts), "Delay": struct(**none | delays)}
    return MatlabOpaque({"Data_": MatlabOpaque(data, f"ltipack.{kind}data")}, kind)


def tf(num, den, **more):
    return lti("tf", {"num": cell(num), "den": cell(den)}, **more)


def ss(E=NOTHING, **more):
    matrices = zip("abcde", (A, [[1], [1]], [1, 0], 0, E))
    return lti("ss", {name: array(value) for name, value in matrices}, **more)


def fotf(a, na, b, nb, delay=0):
    fields = {"a": a, "na": na, "b": b, "nb": nb, "ioDelay": delay}
    return MatlabOpaque({name: array(value) for name, value in fields.items()}, "fotf")


@pytest.fixture(params=["v7", "v7.3"])
def saved(request, tmp_path):
    def save(**variables):
        save_to_mat(str(tmp_path / "s.mat"), variables, version=request.param)
        return tmp_path / "s.mat"

    return save


PLANT = {"A": A, "B": [1, 1], "C": [1, 0], "D": 0}
ROOTS = {"z": cell(NOTHING), "p": cell([[-1 + 1j], [-1 - 1j]]), "k": array(4)}


@pytest.mark.parametrize(
    ("model", "keys"),
    [
        (fotf([2, 1], [1.3, 0], [-2, 4], [0.6, 0]), {"tf": "(4-2s^0.6)/(2s^1.3+1)"}),
        (fotf([1, 1], [0.5, 0], 1, 0, 0.2), {"tf": "exp(-0.2s)/(s^0.5+1)"}),
        (tf([0, 2], [1, 3]), {"tf": "2/(s+3)"}),
        (tf([0, 2], [1, 3], Input=1, IO=0.5), {"tf": "2exp(-1.5s)/(s+3)"}),
        (tf([0, 2], [1, 3], Ts=0.1, Output=2), {"tf": "2/(z^2*(z+3))", "h": 0.1}),
        (tf([0, 2], [1, 3], Ts=-1), {"tf": "2/(z+3)"}),
        (lti("zpk", ROOTS), {"tf": "4/((s+1-j)(s+1+j))"}),
        (ss(), PLANT | {"alpha": 1, "scheme": "continuous"}),
        (ss(Ts=0.5), PLANT | {"h": 0.5, "scheme": "discrete"}),
        (ss([[1, 0], [0, -1]]), PLANT | {"E": "[1 0; 0 -1]", "alpha": 1, "scheme": "continuous"}),
    ],
)
def test_an_object_is_the_system_that_it_holds(saved, model, keys):
    assert es.load(saved(sys=model)) == es.system(**keys)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (ss(Internal=1), "internal delays"),
        (ss(Input=1), "input or output delays"),
        (ss([[1, 0], [0, 0]]), "singular"),
        (tf([0, 2], [1, 3], Input=[0, 0]), "several inputs"),
        (lti("tf", {"num": cell(1)}), "cannot be read"),
        (tf([0, 2], [1, 3], Ts=np.nan), "cannot be read"),
        (tf([0, 2], [1, 3], Internal=1), "cannot be read"),
        (ss(IO=1), "cannot be read"),
        (MatlabOpaque(lti("zpk", ROOTS).properties, "tf"), "cannot be read"),
        (MatlabOpaque({"Kp": array(1)}, "pid"), "'pid' cannot be read"),
    ],
)
def test_an_object_is_never_read_in_part(saved, model, message):
    with pytest.raises(es.InputError, match=message):
        es.load(saved(first=tf([0, 1], [1, 1]), second=model))


def test_an_order_makes_a_saved_model_fractional(saved):
    found = es.load(saved(sys=ss()), alpha=0.9)
    assert found == es.system(**PLANT, alpha=0.9, scheme="continuous")


def test_the_computed_floats_of_an_object_have_both_readings(saved):
    # 1 - x + y is 0 in decimals. In bits it is not, and its sign tells the side of the root near 1.
    x, y = 1.1234567890123452, 0.1234567890123452
    assert (1 - x) + y < 0
    path = saved(G=tf([0, 0, 1], [1, -x, y], Ts=1))
    assert es.certify(es.load(path, floats="decimal")).verdict == "marginal"
    assert es.certify(es.load(path)).verdict == "unstable"


def test_strings_and_sparse_matrices(saved):
    scheme = np.array([["backward"]], dtype=np.dtypes.StringDType())
    path = saved(A=scipy.sparse.csc_array(array(A)), alpha=array(0.5), scheme=scheme, sys=ss())
    assert es.load(path) == es.system(A=A, alpha=0.5, scheme="backward")


def test_a_file_may_not_draw_on_another(tmp_path):
    for name in ("other.mat", "s.mat"):
        save_to_mat(str(tmp_path / name), {"B": array(A)}, version="v7.3")
    with h5py.File(tmp_path / "s.mat", "a") as file:
        file["A"] = h5py.ExternalLink(str(tmp_path / "other.mat"), "B")
    with pytest.raises(es.InputError, match="other files"):
        es.load(tmp_path / "s.mat", alpha=0.5)


def test_a_matrix_beside_a_model_is_the_system_when_its_order_is_varied(cli, tmp_path):
    path = str(tmp_path / "both.mat")
    save_to_mat(path, {"A": array([[0, 1], [-1, 0]]), "G": tf([1], [1, 1])}, version="v7")
    _, out, _ = cli("range", path, "--over", "alpha", "--scheme", "continuous", "--json")
    ((_, end),) = json.loads(out)["stable"]
    assert abs(Fraction(end) - 1) < Fraction(1, 10**6)  # The eigenvalues are i and -i.


def test_a_field_that_was_never_assigned_is_empty(saved):
    model = ss()
    model.properties["Data_"].properties["e"] = MatlabCanonicalEmpty()
    assert es.load(saved(sys=model)) == es.system(**PLANT, alpha=1, scheme="continuous")


def test_another_unit_of_time_is_noted(saved):
    model = tf([0, 2], [1, 3], Input=1)
    model.properties["TimeUnit_"] = "minutes"
    assert any(text.endswith("in minutes") for text in es.load(saved(sys=model)).notes)

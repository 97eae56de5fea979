import numpy as np
import pytest
import scipy.signal

import exactstab as es

S, Z = {"scheme": "continuous"}, {"scheme": "discrete"}
STATES = {"A": -2, "B": 1, "C": 1, "D": 0}


@pytest.mark.parametrize(
    ("parts", "given", "keys"),
    [
        (([1], [1, 2]), S, {"tf": "1/(s+2)"}),
        (([1, 1], [1, 2]), Z, {"tf": "(z+1)/(z+2)"}),
        (([], [-1, -2], 3), S, {"tf": "3/((s+1)(s+2))"}),
        (([1], [-2], 3), S, {"tf": "3(s-1)/(s+2)"}),
        (([1], [-2], 3, 0.1), {}, {"tf": "3(z-1)/(z+2)", "h": 0.1}),
        ((np.array([[1]]), [1, 2], 0.1), {}, {"tf": "1/(z+2)", "h": 0.1}),
        (([[-2]], [[1]], [[1]], [[0]]), S, STATES | S | {"alpha": 1}),
        (([[-2]], [[1]], [[1]], [[0]], 0.1), {}, STATES | Z | {"h": 0.1}),
    ],
)
def test_a_tuple_is_read_as_scipy_reads_it(parts, given, keys):
    assert es.system(parts, **given) == es.system(**keys)


@pytest.mark.parametrize("output", ["ba", "zpk"])
def test_a_designed_filter_is_stable(output):
    design = scipy.signal.butter(4, 0.2, output=output)
    assert es.certify(es.system(design, **Z)).verdict == "stable"


@pytest.mark.parametrize(
    ("parts", "given", "message"),
    [
        (([1], [1, 2]), {}, "in s or in z"),
        (([1], [1, 2], 0.1), Z, r"\(z, p, k\) or \(num, den, dt\)"),
        ((-2, 1, 1, 0), {}, "give scheme"),
        ((-2, 1, 1, 0, 0.1), S, "sampling period"),
        ((1,), {}, "a tuple must be"),
    ],
)
def test_an_ambiguous_tuple_is_refused(parts, given, message):
    with pytest.raises(es.InputError, match=message):
        es.system(parts, **given)

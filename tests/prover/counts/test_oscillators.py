"""Undamped factors whose coefficients hold constants."""

from math import cos, pi, sin, sqrt

import pytest

import exactstab as es

TUSTIN = {"scheme": "tustin", "h": 2}


@pytest.mark.parametrize(
    ("keys", "roots"),
    [
        ({"characteristic": "s^2 + (100pi)^2"}, [100j * pi]),
        ({"characteristic": "s^4 + (pi + pi^2)*s^2 + pi^3"}, [1j * sqrt(pi), 1j * pi]),
        ({"characteristic": "z^2 - 2cos(1)*z + 1"}, [complex(cos(1), sin(1))]),
        ({"characteristic": "s^2 + pi^2"} | TUSTIN, [(1 + 1j * pi) / (1 - 1j * pi)]),
        ({"A": [[0, "pi"], ["-pi", 0]], "alpha": 1, "scheme": "continuous"}, [1j * pi]),
        ({"tf": "1/((s^2 + pi^2)*(s + exp(-s)))"}, [1j * pi]),
    ],
)
def test_the_roots_lie_on_the_boundary(keys, roots):
    result = es.certify(es.system(**keys))
    assert (es.check(result.proof).verdict, result.roots_outside) == ("marginal", 0)
    found = [complex(float(r["re"]), float(r["im"])) for r in result.to_dict()["boundary_roots"]]
    assert found == pytest.approx([z for root in roots for z in (root, root.conjugate())])
    assert "so all its roots lie on the boundary" in " ".join(es.explain(result.proof).split())


@pytest.mark.parametrize("text", ["s^2 - pi^2", "s^4 + s^2 + pi", "z^2 - pi*z + 1"])
def test_symmetry_alone_puts_no_root_on_the_boundary(text):
    assert es.certify(es.system(characteristic=text)).verdict == "unstable"

"""The side conditions of the rules for an order per state and for sums of powers."""

import pytest

import exactstab as es
from tests.checker.support import document, rejects_change
from tests.support import EXAMPLE_6

COUPLED = {"A": "[-0.55 0.13; 0.26 -0.11]", "alpha": ["0.8", "0.9"]}
SINGULAR = {"A": "[-0.5 0.5; 0.25 -0.25]", "alpha": ["0.4", "0.7"]}
SMOOTH = SINGULAR | {"memory": 9, "normalized": True}
# The left null vector has the states 1 and 2, and the right one 3 and 4.
TWICE = {
    "A": "[-1 0.2 0.1 0.1; -1 0.2 0.1 0.1; 0.1 0.3 -0.5 -0.5; 0.2 -0.6 0.3 0.3]",
    "alpha": ["0.4", "0.5", "0.6", "0.7"],
}
COLUMNS = {"A": "[-0.5 0.1 0.1; 0.2 -0.4 -0.4; 0.3 0.1 0.1]", "alpha": ["0.4", "0.5", "0.6"]}
SKEWED = {"A": "[-0.55 130; 0.00026 -0.11]", "alpha": ["0.8", "0.9"]}
EXPANDED = {"A": "[0 1; -1 0]", "alpha": ["0.5", "1.5"], "scheme": "continuous"}
SPARSE = {"tf": "1/(s^1.8317 + s^0.7749 + 1)"}
SUBSTITUTED = {"tf": "s^0.001/(s^1.5 + 1)"}
IDENTITY = [[str(int(i == j)) for j in range(30)] for i in range(30)]


def rehinted(index, hint):
    return lambda arcs: [
        [*a[:2], hint] if i == index % len(arcs) else a for i, a in enumerate(arcs)
    ]


CHANGES = [
    (EXAMPLE_6, "characteristic", {"system": {"alpha": ["0.77", "0.5"]}}, "the orders differ"),
    (
        COUPLED,
        "determinant",
        {"upper": [["-inf", "0", 30], ["0", "inf", 30]]},
        "may vanish or turn",
    ),
    (COUPLED, "determinant", {"upper": lambda arcs: arcs[:2] + arcs[3:]}, "a gap"),
    (COUPLED, "determinant", {"upper": rehinted(0, 10**9)}, "expected an integer"),
    (
        COUPLED,
        "determinant",
        {"system": {"A": [["-0.55", "0.13*1j"], ["0.26", "-0.11"]]}},
        "lower half",
    ),
    (COUPLED, "determinant", {"nulls": [[1, 0, ["1", "2"]]]}, "left null space"),
    (SINGULAR, "determinant", {"nulls": []}, "may vanish or turn"),
    (SINGULAR, "determinant", {"nulls": [[1, 0, ["2", "4"]]]}, "not 1 at its state"),
    (SINGULAR, "determinant", {"nulls": lambda nulls: nulls * 2}, "left null space"),
    (SINGULAR, "determinant", {"upper": rehinted(0, -30)}, "may vanish or turn"),
    (SINGULAR, "determinant", {"upper": rehinted(0, 0)}, "too short"),
    (SMOOTH, "determinant", {"nulls": [[1, 0, ["2", "4"]]]}, "echelon form"),
    (SMOOTH, "determinant", {"nulls": lambda nulls: nulls * 2}, "echelon form"),
    (TWICE, "determinant", {"nulls": lambda nulls: nulls[:1]}, "may vanish or turn"),
    (COLUMNS, "transpose", {"states": []}, "unknown key"),
    (SINGULAR, "determinant", {"nulls": [[-1, 0, ["1", "2"]]]}, "left null space"),
    (SINGULAR, "determinant", {"system": {"memory": 9}}, "left null space"),
    (
        SINGULAR,
        "determinant",
        {"system": {"scheme": "tustin", "muir": 1, "alpha": ["1", "1"]}},
        "no null rows",
    ),
    (SKEWED, "balance", {"shifts": [0]}, "another length"),
    (SKEWED, "balance", {"shifts": [0, 10**9]}, "expected an integer"),
    (EXPANDED, "commensurate", {"system": {"scheme": "tustin", "cfe": 2}}, "not infinite"),
    (EXPANDED, "commensurate", {"system": {"A": IDENTITY, "alpha": "0.5"}}, "out of work"),
    (SPARSE, "powers", {"upper": rehinted(0, 7749)}, "unbounded"),
    (SPARSE, "powers", {"upper": rehinted(-1, 7749)}, "unbounded"),
    (SPARSE, "powers", {"upper": rehinted(-1, 18318)}, "expected an integer"),
    (SPARSE, "powers", {"system": {"tf": "(1)/((s^1.8317 + s^0.7749))"}}, "no constant term"),
    (SPARSE, "powers", {"system": {"tf": "(1)/((s^1.8317 + s^0.7749 + 1j))"}}, "lower half"),
    (SPARSE, "powers", {"system": {"tf": "(1)/((s^1.8317 - 0.28*s^0.7749 + 1))"}}, "may hold 0"),
    (SUBSTITUTED, "substitute", {"power": 7}, "not a polynomial in that power"),
    (SUBSTITUTED, "substitute", {"power": 3000}, "not under 2"),
    (SUBSTITUTED, "substitute", {"system": {"scheme": "forward"}}, "no operator of this kind"),
    (SUBSTITUTED, "substitute", {"system": {"scheme": "tustin", "cfe": 2}}, "of this kind"),
]


@pytest.mark.parametrize(("keys", "rule", "change", "message"), CHANGES)
def test_side_conditions(keys, rule, change, message):
    rejects_change(document(keys), rule, change, message)


@pytest.mark.parametrize("keys", [SINGULAR, COLUMNS, SKEWED, EXPANDED, SPARSE, SUBSTITUTED])
def test_each_rule_is_explained(keys):
    assert "Conclusion" in es.explain(es.certify(es.system(**keys)).proof, "latex")

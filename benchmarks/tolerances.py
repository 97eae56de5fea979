"""A stability chart and a matrix whose entries are all uncertain, in CPU time on one core."""

import time
from functools import partial

import measure
import numpy as np
from measure import under

import exactstab as es

seconds = partial(measure.seconds, budget=0.001, clock=time.process_time)

LOOP = "s^0.8*(3*s^0.9 + 1) + 1.3*(kp*s^0.8 + ki)*exp(-0.7*s)"
STATES, ORDER = 20, 0.8


def prove_chart():
    system = es.system(characteristic=LOOP, parameters={"kp": 1, "ki": 1})
    result = es.chart(system, ("kp", -1, 8), ("ki", "0.01", 8), workers=1)
    assert result.undecided_share < 0.02 and result.reason is None
    return result.proof


def uncertain_matrix():
    """Each entry has 90% of the radius at which rho(|M^-1| Delta) reaches 1 on the boundary."""
    noise = np.random.default_rng(1).normal(size=(STATES, STATES))
    identity = np.eye(STATES)
    matrix = np.round(0.3 * noise / STATES**0.5 - 0.8 * identity, 2)
    contour = (1j * np.tan(np.linspace(0, np.pi / 2, 2000, endpoint=False))) ** ORDER
    # Delta is a radius times a matrix of ones, so rho is that radius times the sum of |M^-1|.
    radius = 0.9 / max(np.abs(np.linalg.inv(w * identity - matrix)).sum() for w in contour)
    return [[f"{entry} +/- {radius:.5f}" for entry in row] for row in matrix]


def prove_family(entries):
    result = es.robust(es.system(A=entries, alpha=ORDER, scheme="continuous"))
    assert result.answer == "stable"
    return result.proof


def timed_with_check(work, prove, target):
    proofs = []
    under(work, seconds(lambda: proofs.append(prove())), target, "s")
    under("checking its proof", seconds(partial(es.check, proofs[0])), 120, "s")


def tolerances():
    timed_with_check("the chart of a fractional PI loop, 2% undecided", prove_chart, 20)
    family = partial(prove_family, uncertain_matrix())
    timed_with_check("20 × 20, all 400 entries uncertain", family, 30)

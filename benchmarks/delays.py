"""Delays and termwise loops, in CPU time. The peer is optional: `pip install qpmr`."""

import time
from functools import partial
from importlib.util import find_spec

import measure
import numpy as np
from measure import at_most, under
from one_order import prove

import exactstab as es

seconds = partial(measure.seconds, budget=1.0, clock=time.process_time)

# Row k multiplies exp(-0.2 k s), in rising powers of s.
THREE_DELAYS = [[111, 45.5, 6, 1], [-22.1, -116.8, 0.9, 0], [-185.1, 90.9, 0, 0], [119.4, 0, 0, 0]]


def three_delays():
    text = (
        "s^3 + 6*s^2 + 45.5*s + 111 + (0.9*s^2 - 116.8*s - 22.1)*exp(-0.2*s)"
        " + (90.9*s - 185.1)*exp(-0.4*s) + 119.4*exp(-0.6*s)"
    )
    assert prove(characteristic=text).verdict == "stable"
    ours = seconds(lambda: prove(characteristic=text))
    if not find_spec("qpmr"):
        print(f"| three delays | {measure.duration(ours)} | qpmr is not installed | | |")
        return
    from qpmr import qpmr

    rows, delays = np.array(THREE_DELAYS), 0.2 * np.arange(4)
    # Its time depends on the region that it searches: (Re from, Re to, Im from, Im to).
    for work, region, name in (
        ("a cubic with three delays", None, "its own region"),
        ("the same", (-10, 5, 0, 50), "[−10, 5] × [0, 50]"),
        ("the same", (-5, 2, 0, 30), "[−5, 2] × [0, 30]"),
    ):
        theirs = seconds(partial(qpmr, rows, delays, region=region))
        at_most(work, ours, f"`qpmr`, unproved, in {name}", theirs, 1)


def ten_states():
    rng = np.random.default_rng(3)
    now, first, second = np.round(rng.normal(size=(3, 10, 10)) * 0.15, 3)
    delays = [{"tau": "0.7", "A": first}, {"tau": "1.9", "A": second}]
    return {"A": np.round(now - np.eye(10), 3), "alpha": 0.85, "delays": delays}


def delays():
    three_delays()
    pid = "1.2 + 0.3/s^0.9 + 0.4s^0.7"
    proof = prove(tf="2 exp(-1.5s)/(4s + 1)", controller=pid, feedback=True).proof
    under("checking a PID loop with dead time", seconds(lambda: es.check(proof)), 1, "s")
    near = "s^0.5 + exp(-(3*pi/4 - 1e-30)*s)"
    under("a delay 1e-30 from a crossing", seconds(lambda: prove(characteristic=near)), 1, "s")
    keys = ten_states()
    under("ten states, two delays", seconds(lambda: prove(scheme="continuous", **keys)), 5, "s")
    for name, operator in (
        ("backward, normalized memory 2", {"scheme": "backward", "memory": 2, "normalized": True}),
        ("forward", {"scheme": "forward"}),
        ("Tustin, `cfe` 5", {"scheme": "tustin", "cfe": 5}),
    ):
        work = partial(prove, tf="1/(s^2 + s^0.5713 + 1)", termwise=True, **operator)
        under(f"`1/(s^2 + s^0.5713 + 1)` termwise, {name}", seconds(work), 1, "s")

"""Where the roots are, in CPU time. Each figure includes the count."""

import time
from functools import partial

import measure

import exactstab as es

CASES = {
    "a motor loop with dead time": {
        "tf": "2920.8*exp(-0.005651s)/(0.21349s + 1)",
        "controller": "0.023439 + 0.079007/s^0.7",
        "feedback": True,
    },
    "a fractional equation with five stable windows": {
        "characteristic": "s^1.5 - 1.5*s + 4*s^0.5 + 8 - 1.5*s*exp(-s)"
    },
    "four states with a delay": {
        "A": "[-1 0 0 0; 0 1 0 0; 0 0 -10 -4; 0 0 4 -10]",
        "alpha": 1,
        "scheme": "continuous",
        "delays": [{"tau": 1, "A": "[3 3 3 3; 0 -1.5 0 0; 0 0 3 -5; 0 5 5 5]"}],
    },
}


def roots():
    for name, keys in CASES.items():
        work = partial(es.roots, es.system(**keys))
        assert work().has_all_outside
        seconds = measure.seconds(work, budget=1.0, clock=time.process_time)
        measure.under(f"the roots of {name}", seconds, 2, "s")

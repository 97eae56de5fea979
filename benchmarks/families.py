"""Ranges over named parameters and margins of loops, in CPU time."""

import time
from functools import partial

import measure
from measure import under

import exactstab as es

seconds = partial(measure.seconds, budget=1.0, clock=time.process_time)

FIVE_WINDOWS = "s^1.5 - 1.5*s + 4*s^0.5 + 8 - 1.5*s*exp(-tau*s)"
PI = "(kp*s^0.8371 + 0.18)/s^0.8371"
LOOPS = {
    "a fractional PI loop": f"{PI} * 1.3*exp(-tau*s)/(2.4*s^1.2113 + 1)",
    "a neutral PID loop": "(kp + 0.21/s^1.1042 + 0.7*s) * 1.2*exp(-tau*s)/(3.1*s + 1)",
    "a loop with two delays": f"{PI} * 0.9*(exp(-tau*s) + 0.3*exp(-1.4*s))/(2.7*s^0.9124 + 1)",
    "a loop with a power of a sum": f"{PI} * 0.8*exp(-tau*s)/(4.6*s + 1)^0.873",
}
OTHERS = {
    "a gain under `exp(-s^0.5)`": ("s + 2*k*(s^0.5 + 1)*exp(-s^0.5)", "k", ("0.1", 30)),
    "the order of an integrator": ("s^a*(3*s + 1) + (2*s^a + 1)*exp(-0.4*s)", "a", ("0.1", "1.99")),
}


def loop(text):
    return es.system(tf=text, feedback=True, parameters={"kp": "1.6", "tau": "0.6"})


def prove_range(system, over, within):
    result = es.stable_range(system, over, within)
    assert result.stable and result.reason is None
    return result.proof.to_json()


def prove_margins(system):
    result = es.margin(system)
    assert result.verdict == "stable" and result.reason is None
    return result.proof.to_json()


def named_ranges():
    windows = es.system(characteristic=FIVE_WINDOWS, parameters={"tau": 1})
    under("five windows of a delay", seconds(partial(prove_range, windows, "tau", (0, 5))), 3, "s")
    cases = {}
    for name, text in LOOPS.items():
        cases[f"{name}, over its delay"] = loop(text), "tau", (0, 6)
        cases[f"{name}, over its gain"] = loop(text), "kp", ("0.1", 25)
    for name, (text, over, within) in OTHERS.items():
        cases[name] = es.system(characteristic=text, parameters={over: 1}), over, within
    states = es.system(A="[1 -3; 2 -4]", alpha=[0.6, "b"], scheme="continuous", parameters={"b": 1})
    cases["one order of two"] = states, "b", ("0.1", "1.95")
    for name, case in cases.items():
        under(name, seconds(partial(prove_range, *case)), 10, "s")


def loop_margins():
    for name, text in LOOPS.items():
        under(f"the margins of {name}", seconds(partial(prove_margins, loop(text))), 2, "s")

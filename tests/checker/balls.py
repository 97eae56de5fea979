"""Compares the checker's intervals with Arb's balls."""

from flint import arb, fmpq


def ball(value):
    return arb(fmpq(value.numerator, value.denominator))


def ends(x):
    return (arb((x.lo, x.exp)), arb((x.hi, x.exp))) if x.lo or x.hi else (arb(0), arb(0))


def holds(x, value):
    low, high = ends(x)
    return not (value < low or value > high) and value.is_finite()


def is_tight(x, value, bits):
    low, high = ends(x)
    return high - low <= abs(value) * arb((1, -bits)) + arb((1, -2900))

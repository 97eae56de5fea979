"""Matrices that are badly scaled, far from normal or exactly singular, beside plain ones."""

import os
import time

import numpy as np
from measure import at_most, duration, row, seconds, under, with_peak_memory
from one_order import dense_matrix, prove

import exactstab as es

FRACTIONAL, ORDINARY = {"alpha": "0.8"}, {"alpha": 1, "scheme": "continuous"}


def companion_of(poles):
    matrix = np.eye(len(poles), k=-1)
    matrix[0] = -np.poly(poles).real[1:]
    return matrix


def butterworth(size):
    angles = np.pi * (2 * np.arange(size) + size + 1) / (2 * size)
    return companion_of(1000 * np.exp(1j * angles))


def oustaloup(size):
    """Real poles spread evenly over six decades, as Oustaloup's filters have them."""
    return companion_of(-np.geomspace(1e-3, 1e3, size))


def tridiagonal(size):
    return 0.63 * np.eye(size, k=-1) - 0.74 * np.eye(size) + 0.1 * np.eye(size, k=1)


def laplacian(size):
    """Of a ring with a tenth of all other links, scaled to lie within the forward contour."""
    ring = np.roll(np.eye(size, dtype=bool), 1, axis=1)
    links = ring | (np.random.default_rng(1).random((size, size)) < 0.1)
    return (links - np.diag(links.sum(axis=1))) / 1000


def jordan(size):
    basis = np.linalg.qr(np.random.default_rng(1).normal(size=(size, size)))[0]
    return basis @ (np.eye(size, k=1) - 1.5 * np.eye(size)) @ basis.T


def proving_time(make, size, keys):
    matrix = make(size)
    assert prove(A=matrix, **keys).verdict == ("marginal" if make is laplacian else "stable")
    return seconds(lambda: prove(A=matrix, **keys), 1, time.process_time)


def checking_time(make, size):
    """CPU time, with that of any processes that the checker starts."""
    proof = prove(A=make(size), **FRACTIONAL).proof
    return seconds(lambda: es.check(proof), 1, lambda: sum(os.times()[:4]))


def with_growth(make, size, keys):
    """The time at this size, and the text of how time and memory grew from a tenth of it."""
    small, small_peak = with_peak_memory(proving_time, make, size // 10, keys)
    large, large_peak = with_peak_memory(proving_time, make, size, keys)
    ours = f"{duration(large)}, {large_peak:.0f} MB"
    against = f"n = {size // 10}: {duration(small)}, {small_peak:.0f} MB"
    grown = f"{large / small:.0f}× the time, {large_peak / small_peak:.1f}× the memory"
    return large, ("its growth", ours, against, grown, "", True)


def scaled():
    for name, make, size in (
        ("Butterworth companion", butterworth, 20),
        ("companion with poles over six decades", oustaloup, 47),
    ):
        ours, growth = with_growth(make, size, ORDINARY)
        under(f"{name}, n = {size}", ours, 0.5, "s")
        row(*growth)
    ours, growth = with_growth(jordan, 100, ORDINARY)
    row("a rotated Jordan block in floats, n = 100", duration(ours), "", "", "", True)
    row(*growth)


def beside_plain(name, make, size, target):
    ours, growth = with_growth(make, size, FRACTIONAL)
    plain = proving_time(dense_matrix, size, FRACTIONAL)
    at_most(f"{name}, n = {size}", ours, "plain dense", plain, target)
    row(*growth)


def checking_singular(size):
    ours, plain = checking_time(laplacian, size), checking_time(dense_matrix, size)
    at_most("checking its proof", ours, "plain dense", plain, 3)


def awkward():
    scaled()
    beside_plain("tridiagonal (0.63, -0.74, 0.1)", tridiagonal, 200, 5)
    for size in (200, 500):
        beside_plain("directed Laplacian", laplacian, size, 3)
        checking_singular(size)

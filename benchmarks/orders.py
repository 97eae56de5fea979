"""Networks with an order for each state, and transfer functions with four-decimal orders."""

import time

import numpy as np
from measure import at_most, duration, row, seconds, under, with_peak_memory
from one_order import companion, prove

import exactstab as es


def network_model(size=64):
    """Synthetic, about as hard as a model fitted to an EEG: far from normal, with slow modes."""
    rng = np.random.default_rng(7)
    orders = rng.uniform(0.34, 1.02, size)
    basis = np.eye(size) + rng.normal(size=(size, size)) / size**0.5 * 1.6
    matrix = basis @ np.diag(-np.geomspace(0.01, 0.9, size)) @ np.linalg.inv(basis)
    return matrix, orders


def clear_model(size):
    """Computed floats, an order for each state, and every root far from the boundary."""
    rng = np.random.default_rng(1)
    matrix = rng.normal(size=(size, size)) * 0.3 / size**0.5 - 0.6 * np.eye(size)
    return matrix, rng.uniform(0.34, 1.02, size)


def cpu_seconds(work):
    return seconds(work, clock=time.process_time)


def time_to_prove(matrix, orders, memory):
    return cpu_seconds(lambda: prove(A=matrix, alpha=orders, memory=memory))


def time_to_check(matrix, orders, memory):
    """One run, since the checker remembers its enclosures, and the number of arcs."""
    proof = prove(A=matrix, alpha=orders, memory=memory).proof
    start = time.process_time()
    es.check(proof)
    return time.process_time() - start, len(proof.steps[-1]["upper"])


def network(model=None, name="synthetic"):
    """`model` may be any matrix and orders of 64 states, such as fitted ones."""
    matrix, orders = model or network_model()
    block = companion(matrix, orders, 20)
    theirs = cpu_seconds(lambda: np.linalg.eigvals(block))
    for memory, length in ((20, "memory 20"), (None, "infinite memory")):
        ours = time_to_prove(matrix, orders, memory)
        at_most(f"64 orders, {name}, {length}", ours, "NumPy, 1,280 eigenvalues", theirs, 1)
        checking, arcs = time_to_check(matrix, orders, memory)
        at_most(f"checking its {arcs} arcs", checking, "the same", theirs, 60)


def many_orders():
    measured = {
        size: with_peak_memory(time_to_prove, *clear_model(size), 20) for size in (26, 128, 256)
    }
    for size, target in ((128, 2), (256, 20)):
        under(f"{size} orders, clear margins, memory 20", measured[size][0], target, "s")
    long_memory = time_to_prove(*clear_model(128), 1000)
    under("128 orders, clear margins, memory 1,000", long_memory, 2, "s")
    (small, small_peak), (large, large_peak) = measured[26], measured[256]
    row(
        "256 orders, against a tenth of the size",
        f"{duration(large)}, {large_peak:.0f} MB",
        f"26 orders: {duration(small)}, {small_peak:.0f} MB",
        f"{large / small:.0f}× the time, {large_peak / small_peak:.1f}× the memory",
        "",
        met=True,
    )
    small, large = (time_to_check(*clear_model(size), 20)[0] for size in (13, 128))
    against, growth = f"13 orders: {duration(small)}", f"{large / small:.0f}× the time"
    row("checking 128 orders", duration(large), against, growth, "", met=True)


def loop():
    text = "(2 + 0.5/s^0.7749 + 0.3s^0.6183) / (0.8s^2.2137 + 0.5s^0.9021 + 1)"
    under("a loop with four-decimal orders", seconds(lambda: prove(tf=text, feedback=True)), 1, "s")

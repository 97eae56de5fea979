"""A network with 64 orders, and transfer functions with four-decimal orders."""

import time

import numpy as np
from measure import at_most, seconds, under, with_peak_memory
from one_order import companion, prove

import exactstab as es


def network_model(size=64):
    """Like a model fitted to an EEG: far from normal, with slow modes close to the boundary."""
    rng = np.random.default_rng(7)
    orders = np.round(rng.uniform(0.34, 1.02, size), 4)
    basis = np.eye(size) + rng.normal(size=(size, size)) / size**0.5 * 0.6
    matrix = basis @ np.diag(-np.geomspace(0.01, 0.9, size)) @ np.linalg.inv(basis)
    return np.round(matrix, 6), orders


def prove_network(memory):
    matrix, orders = network_model()
    start = time.perf_counter()
    proof = prove(A=matrix, alpha=orders, memory=memory).proof
    return time.perf_counter() - start, proof


def network():
    block = companion(*network_model(), 20)
    theirs = seconds(lambda: np.linalg.eigvals(block), budget=5)
    for memory, name in ((20, "memory 20"), (None, "infinite memory")):
        (ours, proof), megabytes = with_peak_memory(prove_network, memory)
        at_most(f"64 states, 64 orders, {name}", ours, "NumPy, 1,280 eigenvalues", theirs, 30)
        under("its peak memory", megabytes, 1000, "MB")
        under("its proof", len(proof.to_json()) / 1e6, 20, "MB")
        start = time.perf_counter()
        es.check(proof)
        under("checking its proof", time.perf_counter() - start, 600, "s")


def loop():
    text = "(2 + 0.5/s^0.7749 + 0.3s^0.6183) / (0.8s^2.2137 + 0.5s^0.9021 + 1)"
    under("a loop with four-decimal orders", seconds(lambda: prove(tf=text, feedback=True)), 1, "s")

"""Long memory, a dense matrix and start-up, each beside the usual way to do the job."""

import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path

import numpy as np
from flint import fmpq, fmpq_mat, fmpq_poly
from measure import at_most, faster, seconds, under, with_peak_memory

import exactstab as es

A, ALPHA = [[0.6, -1.45], [1, -1]], 0.77


def prove(**keys):
    """From the keys to the proof's text. The package keeps no cache between calls."""
    result = es.certify(es.system(**keys))
    result.proof.to_json()
    return result


def example(memory):
    assert prove(A=A, alpha=ALPHA, memory=memory).verdict == "stable"


def weights(alpha, memory):
    j = np.arange(1, memory + 1)
    return np.concatenate([[1], np.cumprod((j - 1 - alpha) / j)])


def sampled_contour(memory, points=2**19):
    contour = np.fft.fft(weights(ALPHA, memory), points)
    contour *= np.exp(2j * np.pi * np.arange(points) / points)
    gap = contour - np.linalg.eigvals(A)[0]  # The conjugate eigenvalue needs no test.
    assert round(np.angle(np.roll(gap, -1) / gap).sum() / (2 * np.pi)) == 1


def companion(matrix, orders, memory):
    size = len(matrix)
    block = np.eye(size * memory, k=-size)
    table = np.array([weights(order, memory) for order in orders])
    block[:size] = np.hstack([-np.diag(column) for column in table.T[1:]])
    block[:size, :size] += matrix
    return block


def expanded_polynomial(memory):
    series = [fmpq(1)]
    for j in range(memory):
        series.append(series[-1] * (j - fmpq(77, 100)) / (j + 1))
    top, bottom = fmpq_poly(series[::-1]), fmpq_poly([1]).left_shift(memory - 1)
    return top * top + top * bottom * fmpq(2, 5) + bottom * bottom * fmpq(17, 20)


def long_memory():
    ours = {
        memory: seconds(lambda m=memory: example(m)) for memory in (300, 400, 1000, 10**5, 10**9)
    }
    theirs = seconds(lambda: sampled_contour(10**5))
    faster(
        "Example 6, FFD, memory 100,000", ours[10**5], "NumPy FFT contour, unproved", theirs, 100
    )
    block = companion(A, [ALPHA] * 2, 300)
    theirs = seconds(lambda: np.linalg.eigvals(block))
    faster("the same, memory 300", ours[300], "NumPy companion eigenvalues", theirs, 100)
    theirs = seconds(expanded_polynomial(400).complex_roots)
    faster("the same, memory 400", ours[400], "FLINT `complex_roots`", theirs, 300)
    at_most("the same, memory 10^9", ours[10**9], "itself at memory 1,000", ours[1000], 2)


def dense_matrix(size):
    noise = np.random.default_rng(1).normal(size=(size, size)) * 0.3 / size**0.5
    return np.round(noise - 0.6 * np.eye(size), 4)


def prove_dense(size):
    matrix = dense_matrix(size)
    return seconds(lambda: prove(A=matrix, alpha=ALPHA)), prove(A=matrix, alpha=ALPHA).proof


def dense():
    (ours, proof), megabytes = with_peak_memory(prove_dense, 200)
    exact = fmpq_mat(
        [[fmpq(*Fraction(str(x)).as_integer_ratio()) for x in r] for r in dense_matrix(200)]
    )
    theirs = seconds(lambda: exact.charpoly().complex_roots())
    faster(
        "dense n = 200, four-digit entries, FD",
        ours,
        "FLINT `charpoly` and `complex_roots`",
        theirs,
        20,
    )
    under("its peak memory", megabytes, 1000, "MB")
    start = time.perf_counter()
    es.check(proof)
    under("checking its proof", time.perf_counter() - start, 60, "s")


def start_up():
    file = Path(__file__).parent.parent / "examples" / "borderline.toml"
    commands = (
        [Path(sys.executable).with_name("exactstab"), "certify", file],
        [sys.executable, "-c", "import flint"],
    )
    ours, theirs = (
        seconds(lambda c=c: subprocess.run(c, check=True, capture_output=True)) for c in commands
    )
    at_most("the whole `exactstab certify` process", ours, '`python -c "import flint"`', theirs, 4)

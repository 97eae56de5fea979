"""A dense array of computed doubles, from the array to the text of the proof. All in CPU time."""

import time

import numpy as np
from measure import at_most, duration, row, seconds, under, with_peak_memory

import exactstab as es
from exactstab.checker import check_text


def computed_matrix(size):
    noise = np.random.default_rng(1).normal(size=(size, size)) * 0.4 / size**0.5
    return noise - 0.6 * np.eye(size)


def proof_text(matrix):
    return es.certify(es.system(A=matrix, alpha=0.8)).proof.to_json()


def prove(size):
    matrix = computed_matrix(size)
    return seconds(lambda: proof_text(matrix), clock=time.process_time), proof_text(matrix)


def check(text):
    return seconds(lambda: check_text(text.encode()), clock=time.process_time)


def growth(work, large, small):
    (time_now, memory_now), (time_before, memory_before) = large, small
    against = f"n = 100: {duration(time_before)}, {memory_before:.0f} MB"
    result = f"{time_now / time_before:.0f}× the time, {memory_now / memory_before:.1f}× the memory"
    row(work, f"{duration(time_now)}, {memory_now:.0f} MB", against, result, "", True)


def doubles():
    (small, small_text), small_megabytes = with_peak_memory(prove, 100)
    (ours, text), megabytes = with_peak_memory(prove, 1000)
    matrix = computed_matrix(1000)
    theirs = seconds(lambda: np.linalg.eig(matrix), clock=time.process_time)
    at_most("dense computed doubles, n = 1,000", ours, "`numpy.linalg.eig`", theirs, 8)
    under("its peak memory", megabytes, 500, "MB")
    under("its proof", len(text) / 1e6, 25, "MB")
    growth("proving it", (ours, megabytes), (small, small_megabytes))
    growth("checking it", with_peak_memory(check, text), with_peak_memory(check, small_text))

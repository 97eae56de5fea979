"""Timing, and the rows of the table."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context


def seconds(work, budget=2.0, clock=time.perf_counter):
    """The best time of as many runs as fit into `budget` seconds, and at least one."""
    times = []
    while sum(times) < budget and len(times) < 500:
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def _with_peak(work, arguments):
    answer = work(*arguments)
    with open("/proc/self/status") as status:
        own = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    return answer, max(own, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss) / 1024


def with_peak_memory(work, *arguments):
    """The answer, and the peak megabytes of the largest process that made it. Linux only."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, arguments).result()


def duration(value):
    return f"{value * 1000:.3g} ms" if value < 1 else f"{value:.3g} s"


def row(work, ours, against, result, target, met):
    print(
        f"| {work} | {ours} | {against} | {result} | {target}{'' if met else ' (missed)'} |",
        flush=True,
    )


def faster(work, ours, against, theirs, target):
    ratio = theirs / ours
    row(
        work,
        duration(ours),
        f"{against}: {duration(theirs)}",
        f"{ratio:.0f}× faster",
        f"{target}×",
        ratio >= target,
    )


def at_most(work, ours, against, theirs, target):
    ratio = ours / theirs
    row(
        work,
        duration(ours),
        f"{against}: {duration(theirs)}",
        f"{ratio:#.3g}× the time",
        f"at most {target}×",
        ratio <= target,
    )


def under(work, value, target, unit):
    row(work, f"{value:.3g} {unit}", "", "", f"under {target} {unit}", value < target)

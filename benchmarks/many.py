"""Batches, and the reference ranges."""

import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import duration, row, seconds, under, with_peak_memory

import exactstab as es


def run_batch(count, workers, extra):
    """Seconds for the whole command on `count` random two-state systems."""
    rng = random.Random(0)
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.jsonl"), Path(folder, "out.jsonl")
        with source.open("w") as stream:
            for _ in range(count):
                matrix = [[round(rng.uniform(-1.5, 0.5), 4) for _ in range(2)] for _ in range(2)]
                print(
                    json.dumps({"A": matrix, "alpha": rng.randint(10, 150) / 100} | extra),
                    file=stream,
                )
        command = [sys.executable, "-m", "exactstab", "batch", source, "-o", target]
        start = time.perf_counter()
        subprocess.run([*command, "--workers", str(workers)], check=True, capture_output=True)
        taken = time.perf_counter() - start
        with target.open() as stream:
            assert sum(1 for _ in stream) == count
    return taken


def batch():
    (_, small), (taken, large) = (with_peak_memory(run_batch, n, 2, {}) for n in (10_000, 100_000))
    rate = 100_000 / taken
    row(
        "batch of 100,000 two-state FD systems",
        duration(taken),
        "",
        f"{rate:,.0f} a second",
        "2,000",
        rate >= 2000,
    )
    ratio = large / small
    row(
        "its largest process",
        f"{large:.0f} MB",
        f"10,000 systems: {small:.0f} MB",
        f"{ratio:.2f}×",
        "no more",
        ratio < 1.05,
    )
    one, two = (run_batch(1500, workers, {"memory": 24}) for workers in (1, 2))
    row(
        "1,500 systems of memory 24, two workers",
        duration(two),
        f"one worker: {duration(one)}",
        f"{one / two:.2f}× faster",
        "1.6×",
        one / two >= 1.6,
    )


def ranges():
    lines = (Path(__file__).parent.parent / "tests/cases/ranges.jsonl").read_text().splitlines()
    times = [
        seconds(
            lambda c=c: es.stable_range(es.system(**c["system"]), c["over"], c.get("within")), 0.5
        )
        for c in map(json.loads, lines)
    ]
    under("the slowest reference range, 12 digits", max(times), 10, "s")

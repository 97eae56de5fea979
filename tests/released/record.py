"""Record a release: its pickles, and its public surface. What is recorded is never rewritten.

With the release installed, and from outside the source tree: python PATH/record.py
"""

import json
import lzma
import pickle
from pathlib import Path

from samples import make_samples, seen
from surface import names, signatures

import exactstab as es


def record(folder):
    samples = make_samples()
    fresh = {name: pickle.dumps(sample) for name, sample in samples.items()}
    views = {name: seen(sample) for name, sample in samples.items()}
    used = {name: pickle.dumps(sample) for name, sample in samples.items()}
    oldest = {name: pickle.dumps(sample, protocol=2) for name, sample in samples.items()}
    pickles = {"fresh": fresh, "used": used, "protocol 2": oldest}
    surface = names(samples) | {"signatures": signatures(samples)}
    folder.mkdir()
    recorded = pickle.dumps({"pickles": pickles, "seen": json.dumps(views)})
    (folder / "pickles.xz").write_bytes(lzma.compress(recorded))
    (folder / "surface.txt").write_text(json.dumps(surface, indent=1) + "\n", "utf-8")


if __name__ == "__main__":
    record(Path(__file__).parent / f"release-{es.__version__}")

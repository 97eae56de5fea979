"""Rewrite every proof, log and the index in this folder: `python proofs/regenerate.py`."""

import json
from pathlib import Path

import exactstab as es
from exactstab.model.files import write_text
from exactstab.report.text.range_result import span_text

FOLDER = Path(__file__).parent
CASES = FOLDER.parent / "tests" / "cases"

# The reference cases that stand for the papers' examples, without near-duplicates.
VERDICTS = {
    "papers": """
        SL1-ex2-0.7749 SL1-ex2-0.775 SL1-ex3-0.7 SL1-ex3-1.2 SL1-ex3-1.5 SL1-ex4-fd SL1-ex4-ffd
        SL1-ex4-nffd SL2-ex2-Af1 SL2-ex2-Af2 SL2-ex3 SL2-ex4-open SL2-ex4-B1-K1 SL2-ex4-B1-K2
        SL2-ex4-B2-K1 SL2-ex4-B2-K3 SL2-ex5 SL2-ex6-fd SL2-ex6-ffd-20 SL2-ex6-nffd-20 B-scalar-L10
        B-scalar-L1000 B-scalar-L100000-below B-ex4-0.5 B-ex4-0.59 R-fig1-0.8 R-fig1-0 R-ex1-L10
        R-ex1-L1000 R-ex2-1.414 R-ex2-1.415 R-ex3-0.678 SRL-ex1-continuous SRL-ex1-tustin
        SRL-ex1-0.6 SRL-ex1-0.7 SRL-ex2-h1-0.8 SRL-ex2-h0.1-0.5 SRL-ex2-h0.1-0.8 SRL-ex3-continuous
        SRL-ex3-cfe3 SRL-ex3-cfe5
    """,
    "orders": "B-ex2-inside B-ex2-outside B-ex3 B-ex3-L25",
    "transfer": "SRL-ex3-printed-3 SRL-ex3-printed-5",
}
RANGES = "SL1-ex2 SL2-ex6-ffd SL2-ex6-nffd B-ex4 R-ex3"
PHASES = "SL2-ex2-a SL2-ex2-c SL2-ex3-B1 SL2-ex3-B2 SL2-ex4-B1 SL2-ex4-B2 SL2-ex5-C1 SL2-ex5-C2"
OTHER_SYSTEMS = {
    # The paper gives this matrix with a figure over all orders and lengths; this is one point.
    "SL1-ex1-nffd-20": {
        "A": "[-0.10224 0.31921; -0.24145 0.31286]",
        "alpha": "0.5",
        "memory": 20,
        "normalized": True,
    },
}
FIVE_WINDOWS = {
    "characteristic": "s^1.5 - 1.5*s + 4*s^0.5 + 8 - 1.5*s*exp(-tau*s)",
    "parameters": {"tau": "0..5"},
}

INDEX = """\
# Proofs of the papers' examples

Each example has a proof for `exactstab check` and a log from `exactstab explain`.
[docs/papers.md](../docs/papers.md) gives the papers behind the names SL1, SL2, B, R and SRL.
`five-windows` is an equation that is stable in five separate windows of its delay.
`python proofs/regenerate.py` rewrites this folder, and a test fails if it is stale.

| example | settings | proved | files |
|---|---|---|---|
"""


def rows(file, names):
    cases = map(json.loads, (CASES / f"{file}.jsonl").read_text().splitlines())
    return [case for case in cases if case["name"] in names.split()]


def proofs():
    """(name, proof, what it proves) for each example."""
    systems = {
        c["name"]: c["system"] for file, names in VERDICTS.items() for c in rows(file, names)
    }
    for name, keys in (systems | OTHER_SYSTEMS).items():
        result = es.certify(es.system(**keys))
        outside = f", {result.roots_outside} outside" if result.roots_outside else ""
        yield name, result.proof, result.verdict + outside
    for case in rows("zeros", PHASES):
        result = es.zeros(es.system(**case["system"]))
        yield f"{case['name']}-phase", result.proof, f"{result.phase} phase"
    for case in rows("zeros", "SL2-ex5-C1 SL2-ex5-C2"):
        result = es.perfect_control(es.system(**case["system"], memory=20))
        yield f"{case['name']}-control", result.proof, f"{result.verdict} under the output law"
    windows = {"name": "five-windows", "system": FIVE_WINDOWS, "over": "tau"}
    for case in [*rows("ranges", RANGES), windows]:
        result = es.stable_range(es.system(**case["system"]), case["over"], case.get("within"))
        spans = " and ".join(map(span_text, result.proof.claim["stable"]))
        yield (
            f"{case['name']}-{case['over']}-range",
            result.proof,
            f"stable for {case['over']} {spans}",
        )


def files():
    """The text of every file that belongs in this folder, by name."""
    texts, lines = {}, []
    for name, proof, proved in sorted(proofs(), key=lambda entry: entry[0]):
        texts[f"{name}.json"] = proof.to_json()
        texts[f"{name}.md"] = es.explain(proof, "markdown") + "\n"
        hidden = {*"ABCDK", "tf", "w_num", "w_den", "parameters", proof.claim.get("over")}
        settings = ", ".join(f"{k} {v}" for k, v in proof.system.items() if k not in hidden)
        settings = (
            settings.replace("scheme ", "").replace(" True", "").replace("'", "").replace("*", "·")
        )
        links = f"[proof]({name}.json), [log]({name}.md)"
        lines.append(f"| {name} | {settings} | {proved} | {links} |\n")
    return texts | {"README.md": INDEX + "".join(lines)}


if __name__ == "__main__":
    fresh = files()
    for path in [*FOLDER.glob("*.json"), *FOLDER.glob("*.md")]:
        if path.name not in fresh:
            path.unlink()
    for file_name, text in fresh.items():
        write_text(FOLDER / file_name, text)

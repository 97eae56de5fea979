"""The rooms of the code, and what each may import. docs/architecture.md explains the table."""

import ast
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter

import pytest

from tests.support import ROOT

MOST_MODULES = 15

# What each package may import of the others.
PACKAGES = {
    "pickles": "",
    "runtime": "",
    "checker": "",
    "model": "pickles",
    "readers": "model runtime",
    "prover": "model runtime",
    "report": "model pickles runtime checker",
    "analysis": "model pickles runtime checker readers prover report",
    "cli": "model runtime checker readers prover report analysis",
}

# What each room may import of the other rooms of its package. The modules that lie directly in a
# package are open to all its rooms, and may use them, so long as no modules form a circle.
ROOMS = {
    "model.exact": "",
    "model.operators": "exact",
    "model.formulas": "exact operators",
    "checker.kernel": "",
    "checker.operators": "kernel",
    "checker.formulas": "kernel operators",
    "checker.rules": "kernel operators formulas",
    "checker.families": "kernel operators formulas rules",
    "readers.text": "",
    "readers.values": "text",
    "readers.tables": "text values",
    "readers.systems": "text values tables",
    "readers.workspaces": "text values tables",
    "readers.scripts": "text values tables workspaces",
    "readers.binary": "text values tables workspaces",
    "prover.arithmetic": "",
    "prover.circle": "arithmetic",
    "prover.poles": "arithmetic circle",
    "prover.function": "arithmetic circle poles",
    "prover.counts": "arithmetic circle poles function",
    "prover.coupled": "arithmetic circle poles function counts",
    "prover.families": "arithmetic circle poles function counts coupled",
    "prover.boxes": "arithmetic circle poles function counts families",
    "prover.details": "arithmetic circle poles function",
    "prover.roots": "arithmetic circle poles function counts details",
    "report.text": "",
    "report.log": "text",
    "report.plots": "text",
    "analysis.responses": "",
    "analysis.papers": "responses",
    "analysis.many": "responses papers",
    "analysis.proofs": "",
    "analysis.crosscheck": "",
    "cli.commands": "",
}

SOURCE = ROOT / "exactstab"
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in SOURCE.rglob("*.py")
}


def room_of(module):
    """Such as "prover.poles" or "prover"; empty for the package's face."""
    return ".".join(MODULES[module].parent.relative_to(SOURCE).parts)


@cache
def imports_of(module):
    """Every module that this one imports, also inside functions."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            named = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {name if name in MODULES else node.module for name in named}
    return found


def own_imports_of(module):
    return {name for name in imports_of(module) if name.split(".")[0] == "exactstab"}


def may_import(room, other):
    package, _, inner = room.partition(".")
    other_package, _, other_inner = other.partition(".")
    if not other:
        return package == "cli"
    if package != other_package:
        return other_package in PACKAGES[package].split()
    return room == other or not inner or not other_inner or other_inner in ROOMS[room].split()


def test_the_table_lists_every_folder():
    assert {room_of(module) for module in MODULES} == {"", *PACKAGES, *ROOMS}


def test_no_import_uses_a_path_that_is_kept_for_old_pickles():
    assert {name for module in MODULES for name in own_imports_of(module)} <= MODULES.keys()


@pytest.mark.parametrize("room", [*PACKAGES, *ROOMS])
def test_a_room_is_small_described_and_imports_only_what_it_may(room):
    modules = [module for module in MODULES if room_of(module) == room]
    assert len(modules) - 1 <= MOST_MODULES
    docstring = ast.get_docstring(ast.parse(MODULES[f"exactstab.{room}"].read_text("utf-8")))
    assert "import" in docstring.lower() or "standard library" in docstring
    for module in modules:
        for name in own_imports_of(module):
            assert may_import(room, room_of(name)), f"{module} imports {name}"


def test_the_table_has_no_circle():
    TopologicalSorter({name: used.split() for name, used in PACKAGES.items()}).prepare()
    beside = {
        room: [f"{room.split('.')[0]}.{name}" for name in used.split()]
        for room, used in ROOMS.items()
    }
    TopologicalSorter(beside).prepare()


def test_the_modules_have_no_circle():
    TopologicalSorter({module: own_imports_of(module) for module in MODULES}).prepare()


def test_the_checker_uses_the_standard_library_only():
    for module in MODULES:
        if room_of(module).startswith("checker"):
            libraries = {name.split(".")[0] for name in imports_of(module)} - {"exactstab"}
            assert libraries <= sys.stdlib_module_names, module


def test_the_tests_mirror_the_rooms():
    tests = ROOT / "tests"
    folders = {".".join(path.parent.relative_to(tests).parts) for path in tests.rglob("test_*.py")}
    assert folders <= {"", *PACKAGES, *ROOMS}
    assert {folder.split(".")[0] for folder in folders} >= PACKAGES.keys()


def test_the_manual_lists_every_room():
    manual = (ROOT / "docs/architecture.md").read_text("utf-8")
    assert [room for room in [*PACKAGES, *ROOMS] if f"| `{room}` |" not in manual] == []


def test_the_main_job_loads_no_slow_library():
    code = (
        "import sys; from exactstab.cli.main import main; main(['certify', "
        "'examples/borderline.toml']); "
        "sys.exit(', '.join(sys.modules.keys() & {'numpy', 'sympy', 'mpmath', 'rich', "
        "'exactstab.pickles.released'}) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")

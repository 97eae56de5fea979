"""Disables each side condition of the checker in turn, and lists those that no test notices.

    python -m tests.checker.mutate [PATH ...] [--tests PATH ...]

A condition is the first argument of a call of `require`, or one operand if that is an `and` or the
name of one. The tests run once, to record which of them make each condition false. Only those can
notice its absence, so only they run again, quickest first, each in a forked process.
"""

import argparse
import ast
import multiprocessing
import sys
import time
from collections import defaultdict
from dataclasses import dataclass
from importlib.machinery import PathFinder, SourceFileLoader
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol

ROOT = Path(__file__).resolve().parents[2]
CHECKER = ROOT / "exactstab" / "checker"
GRACE_SECONDS = 3
"""A test that outlasts five times its usual duration by this much has noticed a missing limit."""


@dataclass(frozen=True, order=True)
class Condition:
    path: Path
    line: int
    column: int
    text: str

    def __str__(self):
        return f"{self.path.relative_to(ROOT)}:{self.line}: {self.text}"


class Switchboard:
    """An import hook that routes each condition in `files` through `holds`."""

    def __init__(self, files):
        self.conditions = []
        self.found_false = set()
        self.disabled = None
        self.code = {path: self._instrumented(path) for path in files}

    def holds(self, number, value):
        if value:
            return True
        self.found_false.add(number)
        return number == self.disabled

    def _instrumented(self, path):
        tree = ast.parse(path.read_text("utf-8"))
        assigned = {}
        statements = (node for node in ast.walk(tree) if isinstance(node, ast.Assign | ast.Call))
        for node in sorted(statements, key=lambda node: node.lineno):
            if isinstance(node, ast.Assign):
                assigned[ast.unparse(node.targets[0])] = node.value
            elif ast.unparse(node.func) == "require":
                node.args[0] = self._split(path, node.args[0], assigned)
        return compile(ast.fix_missing_locations(tree), str(path), "exec")

    def _split(self, path, node, assigned):
        """Switches each operand of an `and`, be it written here or where its name was last set."""
        meant = assigned.pop(node.id, node) if isinstance(node, ast.Name) else node
        if not (isinstance(meant, ast.BoolOp) and isinstance(meant.op, ast.And)):
            return self._switched(path, node)
        meant.values = [self._split(path, operand, assigned) for operand in meant.values]
        return node

    def _switched(self, path, node):
        number = ast.Constant(len(self.conditions))
        self.conditions.append(Condition(path, node.lineno, node.col_offset, ast.unparse(node)))
        call = ast.Call(ast.Name("__holds__", ast.Load()), [number, node], [])
        return ast.copy_location(call, node)

    def find_spec(self, name, path=None, target=None):
        spec = PathFinder.find_spec(name, path) if name.startswith("exactstab.checker") else None
        if spec is None or spec.origin is None or Path(spec.origin).resolve() not in self.code:
            return None
        code, holds = self.code[Path(spec.origin).resolve()], self.holds

        class Loader(SourceFileLoader):
            def exec_module(self, module):
                module.__holds__ = holds
                exec(code, module.__dict__)

        spec.loader = Loader(name, spec.origin)
        return spec


class Experiment:
    """A pytest plugin that takes the place of the usual loop over the tests."""

    def __init__(self, board):
        self.board = board
        self.unnoticed = []

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session):
        if session.testsfailed:
            raise session.Failed("the tests could not be collected")
        witnesses = defaultdict(list)
        for test in session.items:
            self.board.found_false.clear()
            start = time.monotonic()
            if not _passes(test):
                raise session.Failed(f"{test.nodeid} fails with every condition in place")
            for number in self.board.found_false:
                witnesses[number].append((time.monotonic() - start, test))
        for number, condition in enumerate(self.board.conditions):
            quickest_first = sorted(witnesses[number], key=lambda witness: witness[0])
            if not any(self._notices(number, *witness) for witness in quickest_first):
                reason = "tests pass without it" if quickest_first else "never false"
                self.unnoticed.append((condition, reason))
        return True

    def _notices(self, number, seconds, test):
        """The control run shows that a failure comes from the condition, not from the rerun."""
        fails = not self._passes_without(number, seconds, test)
        return fails and self._passes_without(None, seconds, test)

    def _passes_without(self, number, seconds, test):
        def run():
            self.board.disabled = number
            sys.exit(0 if _passes(test) else 1)

        child = multiprocessing.get_context("fork").Process(target=run)
        child.start()
        child.join(5 * seconds + GRACE_SECONDS)
        child.kill()
        child.join()
        return child.exitcode == 0


def _passes(test):
    return not any(report.failed for report in runtestprotocol(test, log=False))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("paths", nargs="*", type=Path, help="files or folders of the checker")
    parser.add_argument("--tests", nargs="+", default=[str(Path(__file__).parent)])
    arguments = parser.parse_args()
    chosen = [path.resolve() for path in arguments.paths] or [CHECKER]
    files = sorted(CHECKER.rglob("*.py"))
    for path in chosen:
        if not any(file.is_relative_to(path) for file in files):
            parser.error(f"{path} holds no module of the checker")

    board = Switchboard(file for file in files if any(map(file.is_relative_to, chosen)))
    sys.meta_path.insert(0, board)
    experiment = Experiment(board)
    # Failures are expected by the hundred, and formatting their tracebacks is slow.
    if pytest.main(["-n0", "--tb=no", *arguments.tests], plugins=[experiment]):
        return 2
    for condition, reason in sorted(experiment.unnoticed):
        print(f"{condition}  [{reason}]")
    print(f"{len(experiment.unnoticed)} of {len(board.conditions)} conditions go unnoticed")
    return 1 if experiment.unnoticed else 0


if __name__ == "__main__":
    sys.exit(main())

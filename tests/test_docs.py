"""The manual's commands and snippets do what it says."""

import os
import re
import shlex
import sys

import pytest

import exactstab as es
from exactstab.cli.main import exactstab as program
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
MISPRINTS = re.findall(
    r"`exactstab ([^`]+)` \| `([^`]+)` \|", (ROOT / "docs/papers.md").read_text("utf-8")
)


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A scratch folder that looks like a clone with its virtual environment active."""
    for name in ("examples", "proofs", "tests"):
        (tmp_path / name).symlink_to(ROOT / name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable), prepend=os.pathsep)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_commands_and_snippets_run_and_print_what_is_shown(cli, clone, page):
    text = page.read_text("utf-8")
    for language, block in re.findall(r"```(sh|console|python)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(block, {})
            cli("--version")  # Drops what the snippet printed.
        elif language == "console":
            command, shown = block.split("\n", 1)
            assert cli(*shlex.split(command)[2:])[:2] == (0, shown)
        for line in re.findall(r"(?m)^exactstab (.*)", block) if language == "sh" else ():
            assert cli(*shlex.split(line))[0] == 0, line
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", re.sub(r"`[^`]*`", "", text)):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        headings = re.findall(r"(?m)^#+ (.*)", linked.read_text("utf-8")) if anchor else []
        assert not anchor or anchor in (
            re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
        )


@pytest.mark.parametrize(("command", "shown"), MISPRINTS)
def test_each_misprint_is_corrected_by_its_command(cli, command, shown):
    status, out, _ = cli(*shlex.split(command))
    assert status == 0
    assert shown in out


@pytest.mark.slow
@pytest.mark.parametrize("name", program.list_commands(None))
def test_every_help_has_an_example_that_runs(cli, clone, name):
    text = cli(name, "--help")[1].replace("\\\n", " ")
    first = re.search(rf"Examples?:\s+exactstab ({name} .*)", text)[1]
    assert cli(*shlex.split(first.split(" > ")[0]))[0] == 0
    assert f"`{name}" in (ROOT / "docs/commands.md").read_text("utf-8")


def test_every_public_name_loads_and_is_in_the_manual():
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    for name in es.__all__:
        assert getattr(es, name).__doc__, name
        assert name in manual


@pytest.mark.parametrize(
    ("name", "verdict"),
    [
        ("borderline", "stable"),
        ("dead_time", "stable"),
        ("fitted_network", "stable"),
        ("fractional_pi", "stable"),
        ("loop", "unstable"),
        ("oscillator", "marginal"),
        ("plant", "stable"),
    ],
)
def test_example_systems(name, verdict):
    result = es.certify(es.load(ROOT / f"examples/{name}.toml"))
    assert es.check(result.proof).verdict == verdict
    floats = es.crosscheck(result.system).comparisons
    assert verdict == "marginal" or {c.verdict for c in floats} <= {verdict}

"""The manual's commands and snippets do what it says."""

import re
import shlex

import pytest

from tests.support import ROOT

MISPRINTS = re.findall(
    r"`exactstab ([^`]+)` \| `([^`]+)` \|", (ROOT / "docs/papers.md").read_text("utf-8")
)


@pytest.mark.parametrize(("command", "shown"), MISPRINTS)
def test_each_misprint_is_corrected_by_its_command(cli, command, shown):
    status, out, _ = cli(*shlex.split(command))
    assert status == 0
    assert shown in out

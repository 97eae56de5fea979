"""`exactstab check`."""

import json
from functools import cache, partial
from typing import Any

import click

from exactstab import checker
from exactstab.analysis.proofs.coverage import Matched, match, varied_keys
from exactstab.checker import OverBudget, ProofRejected, Verified
from exactstab.checker.__main__ import BUDGET_HELP, DEFAULT_TIMEOUT, check_all, factor, show_text
from exactstab.cli.options import given_keys, key_options, system_from
from exactstab.cli.wildcards import expand_wildcards
from exactstab.model.system import System
from exactstab.readers.systems.building import FreeName

budget_option = click.option("--budget", type=factor, default=1, metavar="FACTOR", help=BUDGET_HELP)


@click.command("check")
@click.argument("proofs", nargs=-1, required=True, metavar="PROOF...", callback=expand_wildcards)
@click.option("--system", metavar="FILE", help="Also confirm that the proof is about this system.")
@click.option(
    "--timeout",
    type=click.FloatRange(0, min_open=True),
    default=DEFAULT_TIMEOUT,
    show_default=True,
    metavar="SECONDS",
    help="Give up on a proof after this long, with status 3.",
)
@budget_option
@key_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object for each proof.")
def command(
    proofs: tuple[str, ...],
    system: str | None,
    timeout: float,
    budget: float,
    as_json: bool,
    **keys: Any,
) -> int:
    """Replay proofs with the independent checker.

    The options for keys go with --system, as they go with FILE in certify.

    \b
    Example:
      exactstab check proofs/SL2-ex6-fd.json --system examples/borderline.toml
    """
    show = _show_json if as_json else show_text
    check = partial(checker.check, budget=budget)
    if system is None and not given_keys(keys):
        return check_all(proofs, timeout, check, show)

    @cache
    def wanted(free: tuple[str | FreeName, ...]) -> System:
        return system_from(keys | {"file": system}, free)

    def check_about(path: str) -> Verified:
        verified = check(path)
        name = f"the system in {system}" if system else "the system that was given"
        return match(verified, wanted(tuple(varied_keys(verified))), name)

    return check_all(proofs, timeout, check_about, show)


def _show_json(path: str, outcome: Verified | ProofRejected) -> None:
    if isinstance(outcome, Verified):
        fields = {"verified": True, "system": outcome.system, "claim": outcome.claim}
        fields |= {"statement": outcome.statement, "left_out": outcome.left_out}
        fields["rules"] = outcome.rules
    else:
        fields = {"verified": False, "reason": str(outcome)}
        fields["over_budget"] = isinstance(outcome, OverBudget)
    if isinstance(outcome, Matched):
        fields |= {"covered": outcome.covered, "coverage": outcome.coverage}
    click.echo(json.dumps({"proof": path} | fields))

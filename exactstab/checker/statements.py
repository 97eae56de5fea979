"""A verified claim as one sentence, which says no more than the steps prove."""

from typing import Any

_NO_SYSTEM = "Values at which there is no system are left out."


def statement(system: dict[str, Any], claim: dict[str, Any], subject: str) -> str:
    if "over" in claim:
        return _range_statement(system, claim, subject)
    if "family" in claim:
        return _family_statement(claim)
    if "chart" in claim:
        return _chart_statement(system, claim)
    if "margins" in claim:
        return _margins_statement(system, claim["margins"])
    if "phase" in claim:
        which = "Every f-zero is" if claim["phase"] == "minimum" else "Some f-zero is not"
        return f"{which} strictly on the stable side. Nothing is claimed about stability."
    subject = f"loop under the perfect {claim['law']} law" if "law" in claim else subject
    sentence = f"The {subject} is {claim['verdict']}: {_roots(system['scheme'], claim)}."
    if "radius" in claim:
        sentence += f" It stays so for every change of A with a 2-norm under {claim['radius']}."
    return sentence


def _roots(scheme: str, claim: dict[str, Any]) -> str:
    inside, outside, edge = "inside", "outside", "the unit circle"
    if scheme == "continuous":
        inside, outside, edge = "left of", "right of", "the imaginary axis"
    if claim["verdict"] == "stable":
        return f"every root is strictly {inside} {edge}"
    if claim["verdict"] == "marginal":
        far = " or at infinity" * (scheme == "continuous")
        return f"a root lies on {edge}{far}, and none {outside} it"
    count = claim["roots_outside"]
    roots = "at least 1 root" if count is None else f"exactly {count} root{'s' * (count != 1)}"
    return f"it has {roots} {outside} {edge}"


def _range_statement(system: dict[str, Any], claim: dict[str, Any], subject: str) -> str:
    over = claim["over"]
    verdicts = [
        f"{name.replace('_', ' ')} for every {over} {' or '.join(map(_span, claim[name]))}"
        for name in ("stable", "not_stable")
        if claim[name]
    ]
    excluded = {
        "alpha": " All states share that one order, and the orders 0 and 2 are left out.",
        "memory": " Infinite memory is left out.",
        "h": " The period 0 is left out.",
    }
    replaced, left_out = f"own {over}", excluded.get(over, "")
    if over in system.get("parameters", ()):  # A name such as h need not stand for that key.
        replaced = f"parameter {over}"
        left_out = f" {_NO_SYSTEM}"
    elif over == "gain" and "tf" in system:
        replaced = "gain of 1"
        left_out = " The gain multiplies the transfer function of the open loop."
    if not verdicts:
        return f"Nothing is claimed for any {over}."
    return (
        f"With its {replaced} replaced, the {subject} is {', and '.join(verdicts)}."
        f"{left_out} Nothing is claimed for other values."
    )


def _span(span: list[Any]) -> str:
    low, high = span
    return f"from {low} on" if high is None else f"from {low} to {high}"


def _margins_statement(system: dict[str, Any], margins: dict[str, Any]) -> str:
    if "coefficients" in margins:
        return (
            "The system is stable. It stays so if, in each sum of its denominator's factors, each "
            f"coefficient other than 0, 1 and -1 changes by at most {margins['coefficients']}, "
            "and those that are real stay real."
        )
    (low, high), phase, delay = margins["gain"], margins["phase"], margins["delay"]
    gains = f"from {low} to {high}" if high else f"from {low} on"
    whole = " that is a whole number of samples" * (system["scheme"] != "continuous")
    return (
        f"The loop is stable. It stays so under any one of these: a positive gain {gains}; "
        f"a shift of phase{f' of at most {phase} degrees' if phase else ''}; "
        f"an extra delay{f' of at most {delay}' if delay else ''}{whole}."
    )


def _family_statement(claim: dict[str, Any]) -> str:
    if claim["family"] == "not_stable":
        values = ", ".join(f"{name} = {value}" for name, value in claim["member"].items())
        if not values:
            return "The family has one member, which is not stable."
        return f"The member with {values} belongs to the family, and is not stable."
    if claim.get("share", "1") == "1":
        return f"Every member of the family is stable. {_NO_SYSTEM}"
    return (
        f"Every member is stable whose parameters lie in the middle {claim['share']} of their "
        f"intervals. {_NO_SYSTEM} Nothing is claimed for the others."
    )


def _chart_statement(system: dict[str, Any], claim: dict[str, Any]) -> str:
    names, parameters = [claim["chart"][axis][0] for axis in "xy"], system.get("parameters", ())
    x, y = (f"{'parameter' if name in parameters else 'own'} {name}" for name in names)
    meanings = {
        "alpha": "All states share that one order. ",
        "gain": f"The gain multiplies {'K' if 'K' in system else 'the open loop'}. ",
    }
    notes = "".join(meanings.get(name, "") for name in names if name not in parameters)
    return (
        f"With its {x} and its {y} replaced, the system is stable at every point of the "
        f"{len(claim['stable'])} stable cells, and not stable at every point of the "
        f"{len(claim['not_stable'])} others. {notes}{_NO_SYSTEM} "
        "Nothing is claimed outside the cells."
    )

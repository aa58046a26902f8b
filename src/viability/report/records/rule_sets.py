"""What people read a rule set as. The vote's code has NOAA's name, but the vote is not NOAA's."""

import re

from viability._base.rows import Row

_VOTE_CODE, _FORMER_TITLE = "noaa_viability", "NOAA viability"


def short_name(code: str) -> str:
    """For tables that otherwise show the code."""
    return "viability" if code == _VOTE_CODE else code


def rule_name(code: str) -> str:
    name = re.sub(r"_e([0-9.]+)$", ", e\u00a0=\u00a0\\1", code).replace("_", " ").replace("quasi ", "quasi-")
    return name[:1].upper() + name[1:]


def title_of(rule_set: Row) -> str:
    """Of a rule set as a run's settings hold it. The oldest runs took no vote."""
    if rule_set["title"] != _FORMER_TITLE:
        return str(rule_set["title"] or short_name(rule_set["name"]))
    is_vote = any(rule.get("needs_agreement") for rule in rule_set["rules"])
    return "Viability by a five-way vote" if is_vote else "Viability"

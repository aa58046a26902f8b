"""Names and titles of rule sets. The vote's code has NOAA's name, but the vote is not NOAA's."""

import re

from viability._base.rows import Row

_VOTE_CODE, _FORMER_TITLE = "noaa_viability", "NOAA viability"


def short_name(code: str) -> str:
    """The rule set's code as tables show it."""
    return "viability" if code == _VOTE_CODE else code


def rule_name(code: str) -> str:
    name = re.sub(r"_e([0-9.]+)$", ", e\u00a0=\u00a0\\1", code).replace("_", " ").replace("quasi ", "quasi-")
    return name[:1].upper() + name[1:]


def title_of(rule_set: Row) -> str:
    """The title of a rule set in a run's settings. A former title is reworded by whether the run took a vote."""
    if rule_set["title"] != _FORMER_TITLE:
        return str(rule_set["title"] or short_name(rule_set["name"]))
    is_vote = any(rule.get("needs_agreement") for rule in rule_set["rules"])
    return "Viability by a five-way vote" if is_vote else "Viability"

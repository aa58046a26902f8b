"""Where a plan's file is."""

from difflib import get_close_matches
from pathlib import Path

from viability._base.errors import ViabilityError
from viability._base.resources import SCHEMAS

BUILT_IN = {path.stem: path for path in sorted((SCHEMAS / "plans").glob("*.toml"))}
DEFAULT_PLAN = "recovery_goals"


def plan_file(name: str) -> Path:
    if name in BUILT_IN or Path(name).suffix or Path(name).is_file():
        return BUILT_IN.get(name, Path(name))
    hint = "".join(f" Did you mean '{close}'?" for close in get_close_matches(name, BUILT_IN, 1))
    raise ViabilityError(f"There is no plan '{name}'.{hint} Give a .toml file, or one of {', '.join(BUILT_IN)}.")

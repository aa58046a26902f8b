"""Where a plan's file is."""

from pathlib import Path

from viability._base.errors import ViabilityError
from viability._base.resources import SCHEMAS
from viability._base.text import did_you_mean

BUILT_IN = {path.stem: path for path in sorted((SCHEMAS / "plans").glob("*.toml"))}
DEFAULT_PLAN = "recovery_goals"


def plan_file(name: str) -> Path:
    if name in BUILT_IN or Path(name).suffix or Path(name).is_file():
        return BUILT_IN.get(name, Path(name))
    hint = did_you_mean(name, BUILT_IN)
    raise ViabilityError(f"There is no plan '{name}'.{hint} Give a .toml file, or one of {', '.join(BUILT_IN)}.")

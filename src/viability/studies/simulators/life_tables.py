"""Life tables from TOML files, built in or a user's."""

from pathlib import Path

import numpy as np
from pydantic import ValidationError

from viability._base.errors import ViabilityError
from viability._base.resources import SCHEMAS
from viability._settings.estimator_study import LifeTable
from viability._settings.file import describe_mistakes, read_toml
from viability.methods.elasticity import growth_and_elasticities


def read_life_table(path: Path) -> LifeTable:
    try:
        return LifeTable.model_validate({"name": path.stem[:60]} | read_toml(path))
    except ValidationError as error:
        mistakes = describe_mistakes(error, LifeTable, str(path)).replace(f"{path}: settings: ", f"{path}: ")
        keys = f"A life table has {', '.join(LifeTable.model_fields)}."
        raise ViabilityError(mistakes.replace("`viability settings` lists them all.", keys)) from None


def built_in(name: str) -> LifeTable:
    return read_life_table(SCHEMAS / "life_tables" / f"{name}.toml")


def built_in_names() -> list[str]:
    return sorted(path.stem for path in (SCHEMAS / "life_tables").glob("*.toml"))


def stage_elasticities(table: LifeTable) -> tuple[float, list[tuple[str, float, float]]]:
    """Lambda, and each stage with its rate and its elasticity."""
    growth, by_age = growth_and_elasticities(np.array([0, *table.returns_by_age.values()]))
    first, *later = by_age.tolist()
    stages = [
        ("survival of adults until spawning", table.prespawning_survival, first),
        ("eggs per spawner", table.eggs_per_spawner, first),
        ("survival from egg to age 1", table.egg_survival, first),
    ]
    for age, (survives, escapes, elasticity) in enumerate(zip(table.survival, table.escaping, later, strict=True), 2):
        stages.append((f"survival to age {age}", survives, elasticity))
        if escapes < 1:
            stages.append((f"harvest on the way to age {age}", 1 - escapes, -elasticity * (1 - escapes) / escapes))
    return growth, stages

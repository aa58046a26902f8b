"""Life tables from TOML files, built in or a user's."""

from pathlib import Path

from pydantic import ValidationError

from viability._errors import ViabilityError
from viability._resources import SCHEMAS
from viability._settings.estimator_study import LifeTable
from viability._settings.file import describe_mistakes, read_toml


def read_life_table(path: Path) -> LifeTable:
    try:
        return LifeTable.model_validate({"name": path.stem[:60]} | read_toml(path))
    except ValidationError as error:
        mistakes = describe_mistakes(error, LifeTable, str(path)).replace(f"{path}: settings: ", f"{path}: ")
        keys = f"A life table has {', '.join(LifeTable.model_fields)}."
        raise ViabilityError(mistakes.replace("`viability settings` lists them all.", keys)) from None


def built_in(name: str) -> LifeTable:
    return read_life_table(SCHEMAS / "life_tables" / f"{name}.toml")

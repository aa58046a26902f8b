"""What a saved layout holds. docs/saved-layouts.md explains each key."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, ValidationError, model_validator

from viability._base.errors import ViabilityError
from viability._base.text import did_you_mean
from viability._settings.file import describe_mistakes, read_toml
from viability._settings.load import LoadSettings, Picks
from viability._settings.section import Section
from viability.intake.columns.file_rows import Source
from viability.intake.formats.grid import CutShortError
from viability.intake.headers.classifier import tidy_columns
from viability.intake.layouts.ranges import CellRange

ERRORS = ("count_cv", "count_se", "count_variance", "count_low", "count_high")
OFFER = (
    "To say how the file is to be read, add --dry-run --save-layout FILE.toml, edit that, and give it with --layouts."
)
GOAL_ROLES = ("population", "goal", "goal_high", "kept", "unused", "esu", "mpg", "species", "run_timing")


def _checked_range(text: str) -> str:
    return str(CellRange.of(text))


class Column(Section):
    header: str | None = None
    column: str | None = Field(None, pattern="^[A-Z]{1,3}$")
    role: str
    stock: str | None = None
    year: int | None = None
    of: str | None = None

    @model_validator(mode="after")
    def _can_be_found(self) -> Self:
        if not (self.header or self.column):
            raise ValueError("a column needs its header, or else its letter")
        return self


class SavedTable(Picks):
    range: Annotated[str, AfterValidator(_checked_range)] = "A1:"
    header_rows: tuple[Annotated[int, Field(ge=1)], ...] = (1,)
    years_across: bool = False
    leave_out: tuple[str, ...] = ()
    is_known_layout: bool = False
    columns: tuple[Column, ...] = ()

    def with_role(self, role: str) -> list[Column]:
        return [each for each in self.columns if each.role == role]


class SavedLayout(Section):
    file: str = "*"
    holds: Literal["counts", "goals"] = "counts"
    unused_sheets: tuple[str, ...] = ()
    tables: tuple[SavedTable, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _has_known_roles(self) -> Self:
        roles = GOAL_ROLES if self.holds == "goals" else ("unused", *tidy_columns(), *ERRORS)
        for table in (each for each in self.tables if not each.is_known_layout):
            if table.stock or table.year or table.count:
                raise ValueError("stock, year and count are roles of the columns: give them there")
            for each in table.columns:
                if each.role not in roles:
                    hint = did_you_mean(each.role, roles) or f" Give one of: {', '.join(roles)}."
                    raise ValueError(f"'{each.role}' is no role.{hint}")
                if (
                    each.role not in ("stock", "count", "unused", "kept", *ERRORS)
                    and len(table.with_role(each.role)) > 1
                ):
                    raise ValueError(f"only one column of a table can have the role {each.role}")
        return self


class Saved(NamedTuple):
    path: str
    text: str
    layout: SavedLayout

    def is_for(self, file_name: str) -> bool:
        return file_name == self.layout.file or fnmatchcase(file_name.casefold(), self.layout.file.casefold())


def saved_layouts(settings: LoadSettings, holds: str) -> tuple[list[Saved], LoadSettings]:
    """Those for counts or for goals, and the settings with only the known layouts left."""
    found = {path: _read(Path(path)) for path in settings.layouts}
    known = tuple(path for path, saved in found.items() if not saved)
    own = [each for each in found.values() if each and each.layout.holds == holds]
    return own, settings.model_copy(update={"layouts": known})


def _read(path: Path) -> Saved | None:
    if "tables" not in (given := read_toml(path)):
        return None
    # Its comments show cells of columns that are not read, which a published copy must not hold.
    text = re.sub(r"(?m)^#.*\n|(?<=},)  # .*$", "", path.read_text(encoding="utf-8-sig", errors="replace"))
    try:
        return Saved(path.name, text, SavedLayout.model_validate(given))
    except ValidationError as error:
        hint = "docs/saved-layouts.md lists the keys."
        raise ViabilityError(describe_mistakes(error, SavedLayout, str(path), hint)) from None


def require_all_used(layouts: Sequence[Saved], sources: Sequence[Source]) -> None:
    for unused in (each for each in layouts if each.text not in {source.layout for source in sources}):
        raise ViabilityError(f"{unused.path}: fits none of the files, so it can have no effect. Leave it out.")


@contextmanager
def offering_a_layout(open_file: Callable[[], object] | None) -> Iterator[None]:
    """A refusal ends with the offer, unless ``open_file`` fails too."""
    try:
        yield
    except CutShortError:
        raise
    except ViabilityError as error:
        if open_file:
            open_file()
        raise ViabilityError(f"{error}\n{OFFER}") from None

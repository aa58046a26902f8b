"""What a layout's TOML file may say."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain
from pathlib import Path
from string import Formatter
from typing import Annotated, Self

from pydantic import AfterValidator, Field, ValidationError, model_validator

from viability._base.errors import ViabilityError
from viability._base.resources import SCHEMAS
from viability._base.tidy import IDENTITY, VALUES
from viability._settings.file import describe_mistakes, read_toml
from viability._settings.load import LoadSettings
from viability._settings.section import Section

LABELS = (*IDENTITY, "mpg")
_SET_BY_RULES = ("count", "frac_wild", "count_type", "is_provisional", "is_wild_only", "kept")
_OF_ERROR = ("count_se", "count_low", "count_high", "count_alpha")
_VALUES = (*(name for name in VALUES if name not in _SET_BY_RULES), *_OF_ERROR)


def headers_in(template: str) -> list[str]:
    return [header for _, header, _, _ in Formatter().parse(template) if header]


def _check_template(template: str) -> str:
    if not headers_in(template) or any(spec or how for _, _, spec, how in Formatter().parse(template)):
        raise ValueError(f"'{template}' must hold a header in braces, as in '{{River}}', with no colon or !")
    return template


def _among(allowed: tuple[str, ...]) -> AfterValidator:
    def check(table: dict[str, object]) -> dict[str, object]:
        if unknown := [name for name in table if name not in allowed]:
            raise ValueError(f"'{unknown[0]}' is not one of {', '.join(allowed)}")
        return table

    return AfterValidator(check)


Headers = Annotated[tuple[str, ...], Field(min_length=1)]
Templates = Annotated[tuple[Annotated[str, AfterValidator(_check_template)], ...], Field(min_length=1)]
Values = Annotated[dict[str, str], _among(_VALUES)]


class Condition(Section):
    column: str
    values: Headers


class Preference(Section):
    column: str
    order: Headers


class CountType(Section):
    column: str
    total: tuple[str, ...] = ()
    index: tuple[str, ...] = ()


class Series(Section):
    count: str
    meaning: str = "counts"
    rank: int = 1
    is_wild_only: bool = False
    is_index: bool = False
    frac_wild: str | None = None
    frac_hatchery: str | None = None
    wild_count: str | None = None
    hatchery_count: str | None = None
    with_jacks: str | None = None
    values: Values = Field({})

    def own_headers(self) -> list[str]:
        shares = (self.frac_wild, self.frac_hatchery, self.wild_count, self.hatchery_count)
        return list(filter(None, (self.count, *shares, self.with_jacks)))


class Layout(Section):
    """docs/known-layouts.md explains each key."""

    title: str
    needs: tuple[Headers, ...] = Field(min_length=1)
    year: str
    years_across: bool = False
    id: Templates
    labels: Annotated[dict[str, Templates], _among(LABELS)]
    series: tuple[Series, ...] = Field(min_length=1)
    values: Values = Field({})
    spellings: dict[str, Headers] = Field({})
    replace: dict[str, dict[str, str]] = Field({})
    private: tuple[str, ...] = ()
    fewest_stocks: int = Field(1, ge=1)
    gives_way: bool = False
    no_count: Condition | None = None
    rejected: Condition | None = None
    escapement: Condition | None = None
    count_type: CountType | None = None
    prefer: tuple[Preference, ...] = ()
    break_ties: tuple[Preference, ...] = ()
    steady: tuple[str, ...] = ()
    series_marks: tuple[str, ...] = ()
    include_jacks: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _names_its_stocks(self) -> Self:
        if "stock" not in self.labels:
            raise ValueError("[labels] needs stock, such as stock = ['{River}']")
        return self

    def number_headers(self) -> Iterator[str]:
        for series in self.series:
            yield from series.own_headers()
            yield from (header for name, header in (self.values | series.values).items() if name != "method_code")

    def headers(self, series: Sequence[Series] = ()) -> list[str]:
        """All that the layout reads, or reads for these series."""
        templates = chain(self.id, *self.labels.values())
        rules = (self.no_count, self.rejected, self.escapement, self.count_type, *self.prefer, *self.break_ties)
        found = [self.year, *chain(*map(headers_in, templates)), *self.values.values()]
        found += [header for each in series or self.series for header in (*each.values.values(), *each.own_headers())]
        return list(dict.fromkeys([*found, *(rule.column for rule in rules if rule), *self.steady, *self.series_marks]))


def layouts_for(settings: LoadSettings) -> list[Layout]:
    return [*(_read_layout(Path(path)) for path in settings.layouts), *_built_in()]


@cache
def _built_in() -> list[Layout]:
    return [_read_layout(path) for path in sorted((SCHEMAS / "layouts").glob("*.toml"))]


def _read_layout(path: Path) -> Layout:
    try:
        return Layout.model_validate(read_toml(path))
    except ValidationError as error:
        mistakes = describe_mistakes(error, Layout, str(path))
        raise ViabilityError(
            mistakes.replace("`viability settings` lists them all.", "docs/known-layouts.md lists them all.")
        ) from None

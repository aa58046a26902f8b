"""Settings for reading and checking files of counts and goals."""

import re
from fnmatch import fnmatchcase
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer

from viability._base.addresses import without_secrets
from viability._settings.section import Section


def _check_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except LookupError:
        raise ValueError(f"'{name}' is not a text encoding: give one such as cp1252 or mac_roman") from None
    return name


def _check_day(text: str) -> str:
    found = re.fullmatch(r"(0?[1-9]|1[0-2])-(0?[1-9]|[12][0-9]|3[01])", text)
    if not found:
        raise ValueError(f"'{text}' is not a month and day: write 1 July as 07-01")
    return text


def _as_list(value: object) -> object:
    return (value,) if isinstance(value, str) else value


Names = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
Location = Annotated[str, PlainSerializer(without_secrets, when_used="json")]


class Picks(Section):
    """What settles a file that is unclear."""

    stock: Names = Field((), examples=[["River", "Run"]])
    """The columns that together name a stock."""
    year: str | None = Field(None, examples=["Season"])
    """The column of years."""
    count: Names = Field((), examples=[["Escapement"]])
    """The column of counts, or several if each is a stock."""
    keep: Names = Field((), examples=[["Run size"]])
    """Further columns to store beside the counts, for plans to use."""
    sheet: Names = Field((), examples=[["Data"]])
    """The sheets of a workbook."""
    where: str | None = Field(None, examples=["Purpose = 'Advice'"])
    """Keep only the rows that meet this SQL condition on the file's own headers."""
    duplicates: Literal["sum", "mean", "max", "last"] | None = Field(None, examples=["sum"])
    """How different counts for one stock and year are combined: sum, mean, max or last. Errors unless given."""
    name: str | None = Field(None, examples=["Alder Creek"])
    """The stock's name, where a file's rows are all one stock. The file's or sheet's name unless given."""
    species: str | None = Field(None, examples=["Chinook"])
    """The species, where a file gives none."""
    esu: str | None = Field(None, examples=["Upper Basin"])
    """The ESU, where a file gives none."""
    origin: Literal["natural", "total"] | None = Field(None, examples=["natural"])
    """Which fish are counted: natural (natural-origin only) or total. As the header says, unless given."""
    count_type: Literal["total", "index", "log", "log10"] | None = Field(None, examples=["index"])
    """What the counts are: total (animals), index, or logarithms (log or log10). As the header says, unless given."""
    blank_names: Literal["above", "empty"] | None = Field(None, examples=["above"])
    """What a blank in a column of names means: the name above, as in merged cells, or empty."""
    blank_counts: Literal["zero", "missing"] | None = Field(None, examples=["zero"])
    """What a blank count means: zero, or missing (not counted)."""
    absent: Literal["zero", "missing"] | None = Field(None, examples=["zero"])
    """What it means that a species has no row in a year when its survey was made: zero, or missing (not counted)."""
    season_starts: Annotated[str, AfterValidator(_check_day)] | None = Field(None, examples=["07-01"])
    """The month and day on which a season of dated counts starts. It counts as the year in which it ends."""
    each_row: bool | None = Field(None, examples=[True])
    """With years across, keep every row as a stock of its own, by adding the row's number to its name."""
    missing: Names = Field((), examples=[["-1", "NS"]])
    """Further texts that stand for a missing number."""
    scale: Annotated[int, Field(ge=1, le=10**9)] | None = Field(None, examples=[1000])
    """What to multiply counts, catches and recruits by, for a file in thousands."""
    share_units: Literal["fraction", "percent"] | None = Field(None, examples=["percent"])
    """The units of the wild or hatchery share: fraction or percent."""
    decimal_mark: Literal[".", ","] | None = Field(None, examples=[","])
    """The decimal mark, for files in which 1.234 or 1,234 could be read two ways."""
    errors: Location | None = Field(None, examples=["counts_se.csv"])
    """A second file of the same shape, which holds each count's error."""
    error_kind: Literal["cv", "se", "log_sd"] | None = Field(None, examples=["cv"])
    """What that file holds: coefficients of variation, standard errors, or standard deviations of the log count."""
    encoding: Annotated[str, AfterValidator(_check_encoding)] | None = Field(None, examples=["cp1250"])
    """The encoding of files that are not Unicode. Windows-1252 unless given."""


class SourceSettings(Picks):
    """The same choices, saved for files whose names match. Those under [load] and on the command line come first."""

    file: str
    """A file name, in which * stands for anything."""


class LoadSettings(Picks):
    """How files of counts and goals are read and checked."""

    goals: Annotated[tuple[Location, ...], BeforeValidator(_as_list)] = Field((), examples=["goals.csv"])
    """A table of goals, or several, to load with the counts: a path relative to this file, or an https address."""
    ages: Annotated[tuple[Location, ...], BeforeValidator(_as_list)] = Field((), examples=["ages.csv"])
    """A table of the shares at each age, or several, for productivity. Given as the goals are."""
    goal: str | None = Field(None, examples=["Delisting abundance"])
    """The goals' column of the main goal."""
    goal_name: str | None = Field(None, examples=["Population"])
    """Its column that names the population."""
    goal_sheet: str | None = Field(None, examples=["Goals"])
    """Its sheet, in a workbook."""
    strict: bool = False
    """Refuse a file that has any row in error."""
    overwrite: bool = False
    """Let a file replace most of a stored series with unrelated values, or bring back a count that was corrected."""
    layouts: Names = Field((), examples=[["our_survey.toml"]])
    """Files that describe your own known layouts, relative to this file. They come before the built-in ones."""
    max_error_share: float = Field(0.05, ge=0, le=1)
    """Refuse a file when more than this share of its rows is in error."""
    max_file_megabytes: float = Field(500, gt=0)
    """Refuse a larger file."""
    download_seconds: float = Field(120, gt=0)
    """Give up on a download that takes longer."""
    download_retries: int = Field(4, ge=0, le=100)
    """How often to try a download again after a 429, a server's error or a lost connection."""
    rename: dict[str, str] = Field({}, examples=[{"Alder Cr.": "Alder Creek"}])
    """Old stock names, each with its new one."""
    sources: tuple[SourceSettings, ...] = Field((), examples=[[{"file": "GrandTab*.xlsx", "stock": ["River", "Run"]}]])

    def picks_for(self, file_name: str) -> Picks:
        matching = [source for source in self.sources if fnmatchcase(file_name.casefold(), source.file.casefold())]
        chosen = {
            name: getattr(each, name)
            for each in (*matching, self)
            for name in Picks.model_fields
            if getattr(each, name)
        }
        return Picks(**chosen)

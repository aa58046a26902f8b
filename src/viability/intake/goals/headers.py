"""Which row of a table of goals is its header, and what each column holds."""

import re
from collections.abc import Sequence

from viability._base.errors import ViabilityError
from viability.intake.formats.grid import NoTableError
from viability.intake.headers.classifier import classified
from viability.intake.headers.words import header_key, words_of
from viability.intake.layouts.header import without_footnotes
from viability.intake.layouts.sheet import Sheet
from viability.model.goals import plain_name

LABELS = {"esu": "ESU", "mpg": "major population group", "run_timing": "run", "species": "species"}

_PLAIN_NAME = re.compile(r"(common)?(pop|population|stock)s?(name\d?)?")
_NAME_ENDING = re.compile(r"\b(pop|population|stock)( name)?$")
_PLAIN_GOAL = re.compile(r"(recovery)?(goal|target)s?")
_GOAL_WORDS = {"goal", "goals", "target", "targets", "objective"}
# With any other word, as in "target year" or "harvest goal", it may be a goal for something else.
_OF_ABUNDANCE = re.compile(
    r"recovery|delisting|viability|viable|minimum|management|population|abundance|escapement|spawn(ers?|ing)"
    r"|natural|origin|wild|adults?|fish|in|of|thousands|x|s|1|1?000"
)
_ENDS = ({"lower", "min", "minimum"}, {"upper", "max", "maximum"})  # low and high are tiers, to choose between
_TIER_WORDS = {*_GOAL_WORDS, "low", "lower", "min", "minimum", "mid", "medium", "high", "upper", "max", "maximum"}


def merit(picked: Sequence[str | None], texts: list[str]) -> tuple[int, ...]:
    """Of a row, as the header."""
    wanted = {header_key(without_footnotes(name)) for name in picked if name and not name.isdecimal()}
    has_no_number = not any(re.fullmatch(r"[-\d.,' ]+", text) for text in texts)
    n_picked = len(wanted.intersection(map(header_key, texts)))
    return len(texts) > 1, n_picked, any(map(_may_name, texts)), has_no_number, len(texts)


def _may_name(header: str) -> bool:
    alias = classified(header).alias
    return alias.column == "stock" if alias else bool(_NAME_ENDING.search(" ".join(words_of(header))))


def name_column(sheet: Sheet, picked: str | None) -> str:
    if picked:
        return sheet.find(picked, "--goal-name")
    texts = [at for at in sheet.headers if sheet.is_text(at)]
    plain = [at for at, header in sheet.headers.items() if _PLAIN_NAME.fullmatch(header_key(header))]
    found = plain or [at for at in texts if _may_name(sheet.headers[at])]
    if len(found) != 1:
        raise _unclear(sheet, "names the population", "--goal-name", found or texts)
    return found[0]


def goal_column(sheet: Sheet, picked: str | None, name: str) -> str:
    if picked:
        if (at := sheet.find(picked, "--goal")) == name:
            raise _unclear(sheet, "is the goal, since one cannot be the name as well", "--goal", [])
        return at
    words = {at: words_of(header) for at, header in sheet.headers.items() if at != name}
    numbers = [at for at in words if sheet.has_numbers(at) and not sheet.is_text(at)]
    plain = [at for at in words if _PLAIN_GOAL.fullmatch(header_key(sheet.headers[at]))]
    found = plain or [at for at in numbers if _GOAL_WORDS.intersection(words[at])]
    if len(found) == 1 and (plain or all(w in _GOAL_WORDS or _OF_ABUNDANCE.fullmatch(w) for w in words[found[0]])):
        return found[0]
    raise _unclear(sheet, "is the goal", "--goal", plain or numbers)


def tier_columns(sheet: Sheet, goal: str, taken: Sequence[str]) -> list[str]:
    """The goal, and each column whose header adds only a tier to its words, as cbp_high does beside cbp_low."""
    known = {*_TIER_WORDS, *words_of(sheet.headers.get(goal, "")), "in", "thousands"}
    words = {at: set(words_of(header)) for at, header in sheet.headers.items() if at not in (goal, *taken)}
    return [goal, *(at for at in words if words[at] <= known and words[at] & _TIER_WORDS)]


def _unclear(sheet: Sheet, what: str, option: str, choices: list[str]) -> NoTableError:
    return NoTableError(
        f"{sheet.place}: the headers do not say which column {what}. "
        f"Give {option} one of: {sheet.quoted(choices or list(sheet.headers))}."
    )


def label_columns(sheet: Sheet, taken: Sequence[str]) -> dict[str, str]:
    """The column of each label that the file gives."""
    aliases = {
        at: alias for at, header in sheet.headers.items() if at not in taken and (alias := classified(header).alias)
    }
    columns = {}
    for label, words in LABELS.items():
        # "Run" over numbers is a size, not a timing.
        ranks = {
            at: alias.rank
            for at, alias in aliases.items()
            if alias.column == label and (not alias.is_fallback or sheet.is_text(at) or sheet.is_empty(at))
        }
        best = [at for at, rank in ranks.items() if rank == min(ranks.values())]
        if len(best) > 1:
            raise ViabilityError(f"{sheet.place}: {sheet.quoted(best)} each give the {words}. Rename all but one.")
        if best:
            columns[label] = best[0]
    return columns


def kept_names(sheet: Sheet, taken: Sequence[str]) -> dict[str, str]:
    """What plans call each of the other columns."""
    names: dict[str, str] = {}
    for at in sheet.grid.columns:
        if at not in taken and (at in sheet.headers or not sheet.is_empty(at)):
            name = plain_name(sheet.headers.get(at, "")) or f"column_{int(at) + 1}"
            while name in names.values():
                name += f"_{int(at) + 1}"
            names[at] = name
    return names


def range_columns(sheet: Sheet, name: str) -> tuple[str, str] | None:
    """One column of lower ends and one of upper ends, whose headers say nothing else but that they are goals."""
    ends = []
    for kind in _ENDS:
        plain = _GOAL_WORDS | kind | {"bound", "end", "limit", "range", "seg", "beg", "oeg"}
        words = {
            at: set(words_of(header)) for at, header in sheet.headers.items() if at != name and not sheet.is_text(at)
        }
        ends.append(
            [
                at
                for at in words
                if words[at] & kind and all(each in plain or _OF_ABUNDANCE.fullmatch(each) for each in words[at])
            ]
        )
    return (ends[0][0], ends[1][0]) if len(ends[0]) == len(ends[1]) == 1 else None

"""Why a subject has its rating: the values that decided it, or what is missing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from viability._base.rows import Row
from viability._base.text import fish, in_series
from viability._settings.review import Measure
from viability.model.formats import figure
from viability.model.goals import PREVIOUS_RATING
from viability.model.tables import TABLES
from viability.user_sql import Expression

_COLUMNS = TABLES["review_groups"] | TABLES["review_populations"]
_MADE_OF = {"share_of_goal": ("abundance", "goal")}


@dataclass(frozen=True)
class Shortfall:
    """A comparison that failed, with the values of its two sides."""

    left: Expression
    words: str
    right: Expression
    value: object
    limit: object


def _shown(value: object, beside: object = None) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float | Decimal):
        return "not known" if value is None else f"'{value}'"
    text = fish(abs(float(value)))
    is_hidden = isinstance(beside, int | float | Decimal) and value != beside and text == fish(abs(float(beside)))
    return f"{float(value):,.6g}" if is_hidden else ("-" if value < 0 else "") + text


@dataclass(frozen=True)
class Wording:
    measures: Mapping[str, tuple[Measure, Expression]]
    of_goals: frozenset[str]

    def _title(self, name: str) -> str:
        ours = _COLUMNS[name].title if name in _COLUMNS and name not in self.of_goals else ""
        ours = "the year before's rating" if name == PREVIOUS_RATING else ours
        title = self.measures[name][0].title if name in self.measures else ours
        return name.replace("_", " ") if not title else title if title[1:2].isupper() else title[0].lower() + title[1:]

    def _own(self, name: str) -> str:
        title = self._title(name)
        return title if title.startswith(("the ", "its ")) else f"its {title}"

    def _is(self, name: str, value: object) -> str:
        if isinstance(value, bool):
            return f"'{self._title(name)}' is {'true' if value else 'false'} of it"
        if type(value) is int and name.startswith("n_"):
            return f"its number of {self._title(name)} is {value:,}"
        return f"{self._own(name)} is {self._shown(name, value)}"

    def _shown(self, name: str, value: object, beside: object = None) -> str:
        """In the measure's own format, unless that would hide a difference."""
        ours = _COLUMNS[name].style if name in _COLUMNS and name not in self.of_goals else "number"
        style = self.measures[name][0].format if name in self.measures else ours
        numbers = [float(each) for each in (value, beside) if isinstance(each, int | float | Decimal)]
        if style == "number" or isinstance(value, bool) or not isinstance(value, int | float | Decimal):
            return _shown(value, beside)
        is_hidden = len(set(numbers)) > len({figure(each, style) for each in numbers})
        return _shown(value, beside) if is_hidden else figure(float(value), style)

    def missing(self, condition: Expression, row: Row) -> str:
        def blanks(names: Sequence[str], seen: frozenset[str]) -> Iterator[str]:
            for name in (name for name in names if row.get(name, 0) is None and name not in seen):
                sources = self.measures[name][1].columns if name in self.measures else _MADE_OF.get(name, ())
                yield from list(blanks(sources, seen | {name})) or [name]

        if row.get("last_year", 0) is None:
            return "it has no counts"
        names = dict.fromkeys(blanks(condition.columns, frozenset()))
        if "goal" in names and not row["has_goal"]:
            return "it has no goal"
        parts = ["its counts cannot be compared with its goal"] if "goal" in names else []
        if unknown := [self._own(name) for name in names if name != "goal"]:
            parts.append(f"{in_series(unknown)} {'are' if unknown[1:] else 'is'} not known")
        return in_series(parts) or "one of the plan's conditions cannot be worked out for it"

    def decided(self, tried: Sequence[Expression], missed: str, shortfalls: Sequence[Shortfall], row: Row) -> str:
        """``missed`` is the rating before its own, and ``shortfalls`` are what that lacks."""
        parts, said = [], set()
        for each in (each for each in shortfalls if each.left.column):
            title, value = (
                self._title(each.left.column or ""),
                self._shown(each.left.column or "", each.value, each.limit),
            )
            limit = self._shown(each.left.column or "", each.limit, each.value)
            is_tally = type(each.value) is int and isinstance(each.limit, int | float | Decimal)
            if is_tally and each.words == "at least":
                parts.append(f"it has {value} of the {-(-each.limit // 1):,.0f} {title} that '{missed}' needs")  # type: ignore[operator]
            else:
                parts.append(
                    f"{self._own(each.left.column or '')} is {value}, where '{missed}' needs {each.words} {limit}"
                )
            said |= {each.left.column, *each.right.columns}
        names = dict.fromkeys(name for each in tried for name in each.columns if name in row and name not in said)
        others = in_series([self._is(name, row[name]) for name in names])
        return "; ".join(filter(None, [*parts, others])) or "the plan gives that rating to all"

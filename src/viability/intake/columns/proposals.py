"""Search for the fewest columns that give one count for each stock and year, in long series."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import polars as pl

from viability._base.text import listed
from viability._settings.load import Picks
from viability.intake.columns.days import days_of
from viability.intake.columns.distinctions import Distinction, distinction_of
from viability.intake.columns.roles import NAMING, Roles, restates_year
from viability.intake.columns.where import name_in_sql
from viability.intake.headers.classifier import classified
from viability.intake.headers.words import says, words_of
from viability.intake.layouts.cells import as_name
from viability.intake.layouts.sheet import Sheet
from viability.intake.layouts.years import year_columns

_WELL_FILLED = 0.9
_FEW_REPEATS = 0.02
_MOST_VERSIONS = 40
_DAILY = 15
_NAMES = (Distinction.NAME, Distinction.STUDY, Distinction.SECTION, Distinction.SERIES)


@dataclass(frozen=True)
class Proposal:
    stock: tuple[str, ...]
    conditions: tuple[str, ...] = ()
    duplicates: str | None = None
    each_row: bool = False
    names_above: bool = False
    remark: str = ""


class Search:
    """The rows hold a number for each distinct text, under the column's position, and `when` for the year."""

    def __init__(self, sheet: Sheet, roles: Roles, picks: Picks) -> None:
        self.sheet, self.roles, self.picks = sheet, roles, picks
        self.naming = [at for column, at in roles.others.items() if column in NAMING]
        self.fixed = [*self.naming, *(roles.stock if picks.stock else ())]
        is_year = year_columns(pl.Series([sheet.headers.get(at) for at in roles.unused], dtype=pl.String))[0] > 0
        free = [
            at
            for at, dated in zip(roles.unused, is_year.fill_null(False), strict=True)
            if sheet.is_text(at) or not (dated and sheet.has_years_across and sheet.headers[at][-1].isdigit())
        ]
        free = [at for at in free if not restates_year(sheet, roles, at)]
        self.tells = {at: tells for at in free if (tells := distinction_of(sheet, at)) is not None}
        self.tells |= {at: Distinction.NAME for at in roles.stock if at not in self.fixed}
        body = sheet.body.filter(pl.col("row_fault").is_null()).unique(sheet.grid.columns, maintain_order=True)
        self.blocks = [
            at for at, tells in self.tells.items() if tells == Distinction.NAME and self._is_in_blocks(body[at])
        ]
        columns = list(dict.fromkeys((*self.fixed, *roles.stock, *free)))
        self.texts = body.with_columns(pl.col(at).forward_fill() for at in self.blocks).select(
            "row", *(as_name(pl.col(at)).replace("", None).alias(at) for at in columns)
        )
        when = year_columns(body[roles.year])[0].fill_nan(None) if roles.year else pl.Series([0] * body.height)
        self.rows = self.texts.select(
            "row", *(pl.col(at).str.to_lowercase().rank("dense") for at in columns), when=when
        )
        self.days = self._days(body)
        self.seasons = [at for at in self.tells if self._divides_the_season(at)]
        if self.seasons:  # and the other numbers are the day's other fish
            self.tells = {
                at: of for at, of in self.tells.items() if at not in self.seasons and of != Distinction.NUMBER
            }

    def _days(self, body: pl.DataFrame) -> pl.DataFrame | None:
        """Each row's day, if most days follow one another."""
        if not self.roles.year or body.is_empty():
            return None
        days = days_of(
            replace(self.sheet, body=body), self.roles, self.picks.model_copy(update={"season_starts": None})
        )
        steps = days.drop_nulls().unique().sort().diff().dt.total_days()
        is_daily = len(steps) >= _DAILY and 2 * (steps == 1).sum() >= len(steps)
        return body.select("row", day=days) if is_daily else None

    def is_one_to_a_day(self, rows: pl.DataFrame, stock: Sequence[str]) -> bool:
        if self.days is None or (dated := rows.join(self.days, "row").drop_nulls("day")).height < rows.height * 0.9:
            return False
        return self._n(dated, [*stock, "day"]) == dated.height

    def _divides_the_season(self, at: str) -> bool:
        """As a dam's Chinook Run does. It labels the day, and says nothing of the other fish counted on it."""
        header = self.sheet.headers.get(at, "")
        if self.tells[at] != Distinction.SERIES or not says(header, "preferred.run"):
            return False
        is_plain = all(says(word, "text.series", "rows.code") for word in words_of(header))
        places = [each for each, tells in self.tells.items() if tells < Distinction.SERIES]
        return (len(self.roles.count) > 1 or not is_plain) and self.is_one_to_a_day(self.rows, places)

    def _is_in_blocks(self, cells: pl.Series) -> bool:
        """A name written once for a block of rows."""
        if self.picks.blank_names:
            return self.picks.blank_names == "above"
        is_sparse = cells.null_count() >= max(2, len(cells) / 5)
        return is_sparse and cells[0] is not None and not (cells == cells.shift()).any()

    def _n(self, rows: pl.DataFrame, columns: Sequence[str]) -> int:
        keys = list(dict.fromkeys((*self.fixed, *columns)))
        return rows.n_unique(keys) if keys else 1

    def repeats(self, rows: pl.DataFrame, columns: Sequence[str]) -> int:
        return rows.height - self._n(rows, [*columns, "when"])

    def _length(self, rows: pl.DataFrame, columns: Sequence[str]) -> float:
        return self._n(rows, [*columns, "when"]) / self._n(rows, columns)

    def _usable(self, rows: pl.DataFrame, *kinds: Distinction, filled: float = _WELL_FILLED) -> list[str]:
        """Well filled, and lasting over years as a cruise's or a sample's name does not. The likeliest first."""
        dated = rows.drop_nulls("when")
        half = dated["when"].n_unique() / 2
        least = {at: min(half, 1.5 if tells == Distinction.NAME else 3) for at, tells in self.tells.items()}
        columns = [
            at
            for at, tells in self.tells.items()
            if tells in kinds
            and rows[at].n_unique() > 1
            and rows[at].count() >= filled * rows.height
            and (at in self.roles.stock or dated.n_unique([at, "when"]) >= least[at] * dated[at].n_unique())
        ]

        def rank(at: str) -> tuple[object, ...]:
            is_stock = says(self.sheet.headers.get(at, ""), "rows.stock")
            return at not in self.roles.stock, self.tells[at], not self.sheet.is_text(at), not is_stock, int(at)

        return sorted(columns, key=rank)

    def _fewest(
        self, rows: pl.DataFrame, have: Sequence[str], more: Sequence[str], *, by_year: bool = True
    ) -> list[str]:
        """Those of `more` that tell as many rows apart as all of them do. The last are dropped first."""
        base, kept = [*have, *(["when"] if by_year else [])], [at for at in more if at not in have]
        most = self._n(rows, [*base, *kept])
        for at in reversed(kept.copy()):
            if self._n(rows, [*base, *(each for each in kept if each != at)]) == most:
                kept.remove(at)
        return kept

    def _names(self, rows: pl.DataFrame) -> list[str]:
        names = self._usable(rows, *_NAMES)
        if versions := self._usable(rows, Distinction.VERSION):
            # Each assessment has many descriptions. One names its stock, and the rest only tell versions apart.
            version = max(versions, key=lambda at: rows[at].n_unique())
            described = [at for at in names if rows.n_unique([version, at]) == rows[version].n_unique()]
            names = [at for at in names if at not in described[1:]]
            return [*described[:1], *self._fewest(rows, [version], names)] or self._fewest(rows, [], names)
        names = self._fewest(rows, [], names)
        # Two studies are two series, even in different years.
        return [*names, *self._fewest(rows, names, self._usable(rows, Distinction.STUDY), by_year=False)]

    def _with_other_columns(self, rows: pl.DataFrame, names: list[str]) -> list[str]:
        """Columns whose headers say nothing, or that are often blank, where they end repeats and leave long series."""
        few, others = _FEW_REPEATS * rows.height, self._usable(rows, Distinction.TEXT, Distinction.NUMBER)
        sparse = self._fewest(rows, names, self._usable(rows, *_NAMES, filled=0.01))
        if self.repeats(rows, [*names, *sparse]) <= few < self.repeats(rows, names):
            return [*names, *sparse]
        added: list[str] = []
        while len(added) < 3 and (n := self.repeats(rows, have := [*names, *added])) > few:
            shortest = self._length(rows, have) / 2
            left = {at: self.repeats(rows, [*have, at]) for at in others if self._length(rows, [*have, at]) >= shortest}
            # A number that is no code may be a measurement, and then it ends only some of the repeats.
            gains = [at for at in left if left[at] < n * (0.05 if self.tells[at] == Distinction.NUMBER else 1)]
            gains = [at for at in gains if self._n(rows, [*have, at, "when"]) > 1.2 * (rows.height - n) or not left[at]]
            if not gains:
                break
            added.append(min(gains, key=left.__getitem__))
        return [*names, *self._fewest(rows, names, added)]

    def differing(self, rows: pl.DataFrame, stock: Sequence[str], among: Sequence[str]) -> list[str]:
        """The columns that differ within one stock's year, but for those that only number the rows."""
        n = self._n(rows, [*stock, "when"])
        found = [at for at in among if self._n(rows, [*stock, "when", at]) > n]
        return sorted(found, key=lambda at: self.tells.get(at, len(Distinction)))

    def telling(self, stock: Sequence[str]) -> list[str]:
        """Of those, the ones that could tell places, studies, kinds or versions apart."""
        rows = self.rows.drop_nulls("when")
        among = [at for at, tells in self.tells.items() if tells < Distinction.TEXT]
        among += [
            at for at, tells in self.tells.items() if tells == Distinction.TEXT and rows[at].n_unique() < rows.height
        ]
        numbers = self._usable(rows, Distinction.NUMBER)
        among += [at for at in numbers if self._length(rows, [*stock, at]) >= self._length(rows, stock) / 2]
        return self.differing(rows, stock, among)

    def proposals(self, changing: Sequence[str]) -> Iterator[Proposal]:
        """The likeliest first. `changing` are columns that change within a stock."""
        rows, names = self.rows, self._names(self.rows)
        places = [at for at in names if self.tells[at] != Distinction.SERIES]
        kinds = self._fewest(rows, places, self._usable(rows, Distinction.KIND, filled=0.5), by_year=False)
        if not self._usable(rows, Distinction.VERSION):
            kinds += self._fewest(rows, [*names, *kinds], self._usable(rows, Distinction.STATE, filled=0.01))
        choices = [self._of_rows(*each, named=places) for each in self._kinds_of_row(kinds)]
        for proposals in choices[:1]:
            yield from proposals[:2]
        if changing and not self.repeats(rows, self.roles.stock):
            apart = self._fewest(rows, self.roles.stock, changing, by_year=False)
            yield self._proposal([*self.roles.stock, *apart])
            yield self._proposal(self.roles.stock, remark=f"joining across {self.sheet.quoted(changing)}")
        whole = self._of_rows(rows, (), kinds)
        yield from whole[:1]
        for proposals in choices[1:]:
            yield from proposals[:1]
        yield from whole[1:]
        if not kinds:  # such as an origin or a type of count, of which the user may want one
            series = [at for at in names if self.tells[at] == Distinction.SERIES]
            for each in self._kinds_of_row(series)[:1]:
                yield from self._of_rows(*each, named=places)[:1]

    def _kinds_of_row(self, kinds: Sequence[str]) -> list[tuple[pl.DataFrame, tuple[str, ...]]]:
        """The rows and conditions of the two kinds that are likeliest to be the counts."""
        if not kinds:
            return []

        def merit(rows: pl.DataFrame) -> tuple[int, ...]:
            words = [word for at in kinds for word in words_of("".join(self._spellings(rows, at)[:1]))]
            unwanted = sum(says(word, "rows.unwanted") for word in words)
            wanted = any(says(word, "rows.wanted") for word in words)
            return rows["when"].count() > 0, -unwanted, wanted, rows["when"].count(), -len(words)

        if self.rows.n_unique(kinds) > 200:
            return []
        parts = sorted(self.rows.partition_by(kinds), key=merit, reverse=True)[:2]
        return [(rows, tuple(self._among(at, self._spellings(rows, at)) for at in kinds)) for rows in parts]

    def _spellings(self, rows: pl.DataFrame, at: str) -> list[str]:
        return self.texts.join(rows, "row", "semi")[at].drop_nulls().unique().sort().to_list()

    def _among(self, at: str, texts: Sequence[str], *, negated: bool = False) -> str:
        name, are_numbers = name_in_sql(self.sheet, at), not self.sheet.is_text(at) and all(map(str.isdecimal, texts))
        values = [text if are_numbers else "'" + text.replace("'", "''") + "'" for text in texts]
        if len(values) < 2:
            return f"{name} {'<>' if negated else '='} {values[0]}" if values else f"{name} IS NULL"
        return f"{name} {'NOT IN' if negated else 'IN'} ({', '.join(values)})"

    def _of_rows(
        self, rows: pl.DataFrame, conditions: tuple[str, ...], apart: Sequence[str] = (), named: Sequence[str] = ()
    ) -> list[Proposal]:
        """`apart` must be among the stock's columns. The first of `named` names it if these rows need no other."""
        if conditions and self.roles.year and 0 < rows["when"].count() < 0.95 * rows.height:
            rows, conditions = (
                rows.drop_nulls("when"),
                (*conditions, f"{name_in_sql(self.sheet, self.roles.year)} IS NOT NULL"),
            )
        if (rows := rows.drop_nulls("when")).is_empty():
            return []
        names = list(dict.fromkeys((*(self._names(rows) or named[:1]), *apart)))
        found = []
        if versions := self._fewest(rows, names, self._usable(rows, Distinction.VERSION)):
            found = self._one_version(rows, names, conditions, max(versions, key=lambda at: rows[at].n_unique()))
            names += versions
        names = self._with_other_columns(rows, names)
        if self.repeats(rows, names) > _FEW_REPEATS * rows.height:
            # Names that end every repeat come before a sum over them, however short their series.
            texts = [at for at in self._usable(rows, Distinction.TEXT) if self.sheet.is_text(at)]
            ending = [at for at in texts if not self.repeats(rows, [*names, at])]
            found += [self._proposal([*names, at], conditions) for at in ending[:1] if not names]
            found += self._combined(rows, names, conditions)
        else:
            found.append(self._proposal(names, conditions))
        # A place that changes over the years joins two series without any repeat.
        if not self._usable(rows, Distinction.VERSION) and (
            spliced := self._fewest(rows, names, self._usable(rows, Distinction.NAME), by_year=False)
        ):
            is_likelier = self._n(rows, [*names, *spliced]) >= 1.5 * self._n(rows, names)
            finer = replace(found[0], stock=self._proposal([*names, *spliced]).stock)
            joins = f"joining across {self.sheet.quoted(spliced)}"
            found = [replace(each, remark=", ".join(filter(None, [each.remark, joins]))) for each in found]
            found.insert(0 if is_likelier else 1, finer)
        parts = [
            at
            for at in names
            if self.tells[at] == Distinction.SECTION or says(self.sheet.headers.get(at, ""), "rows.part")
        ]
        if parts and (len(names) > 1 or self.tells[parts[0]] == Distinction.SECTION):
            found += self._combined(rows, [at for at in names if at != parts[-1]], conditions, ("sum",))
        return found

    def _one_version(
        self, rows: pl.DataFrame, names: list[str], conditions: tuple[str, ...], at: str
    ) -> list[Proposal]:
        """Each stock's highest version. Which is right only the user knows, so the remark names the rivals."""
        keys = list(dict.fromkeys((*self.fixed, *names))) or ["all"]
        order = self.texts.select("row", order=pl.col(at).str.zfill(20), all=0)
        ranked = rows.join(order, "row").with_columns(is_last=pl.col("order") == pl.col("order").max().over(keys))
        kept, dropped = (self._spellings(ranked.filter(is_last=side), at) for side in (True, False))
        if set(kept) & set(dropped):  # as a year of assessment is shared by many stocks
            latest = max(kept, key=lambda text: text.zfill(20))
            condition, remark = self._among(at, [latest]), f"keeping the highest {self.sheet.quoted([at])}"
        elif 0 < len(dropped) <= _MOST_VERSIONS:
            rivals = self._spellings(ranked.filter(~pl.col("is_last").all().over(keys)), at)
            condition = self._among(at, dropped, negated=True)
            remark = (
                f"keeping each stock's highest {self.sheet.quoted([at])} of {listed(rivals, 8)}: check which to keep"
            )
        else:
            return []
        return [self._proposal(names, (*conditions, condition), remark=remark)]

    def _combined(
        self, rows: pl.DataFrame, names: list[str], conditions: tuple[str, ...], rules: Sequence[str] = ()
    ) -> list[Proposal]:
        visits = [
            at for at in self.texts.columns[1:] if classified(self.sheet.headers.get(at, "")).label == "circumstance"
        ]
        across = self.differing(rows, names, [*self.tells, *visits])
        across = [at for at in across if self.tells.get(at) != Distinction.NUMBER] + [
            at for at in across if self.tells.get(at) == Distinction.NUMBER
        ]
        which = f"rows that differ in {self.sheet.quoted(across)}" if across else "rows of one stock and year"
        is_daily = rows.height >= _DAILY * self._n(rows, [*names, "when"])
        if is_daily and self.is_one_to_a_day(rows, names):
            labels = [
                *self.seasons,
                *(at for at in across if self.tells.get(at, Distinction.NUMBER) < Distinction.NUMBER),
            ]
            which = "each year's days" + (f", which differ in {self.sheet.quoted(labels)}" if labels else "")
        are_visits = not is_daily and set(across) <= set(visits)
        found = [self._proposal(names, conditions, each_row=True)] if self.sheet.has_years_across and not rules else []
        words = {"sum": "adding", "max": "taking the largest of", "mean": "averaging", "last": "taking the last of"}
        given = [self.picks.duplicates] if self.picks.duplicates else []
        for rule in rules or given or (("max", "sum") if are_visits and not found else ("sum", "max")):
            found.append(self._proposal(names, conditions, duplicates=rule, remark=f"{words[rule]} {which}"))
        return found

    def _proposal(
        self,
        names: Sequence[str],
        conditions: tuple[str, ...] = (),
        duplicates: str | None = None,
        each_row: bool = False,
        remark: str = "",
    ) -> Proposal:
        given = self.roles.stock if self.picks.stock else ()
        stock = (*given, *sorted(set(names) - set(given), key=int))
        if not any(self.tells.get(at, Distinction.NAME) == Distinction.NAME for at in stock):
            # A place or species names the stock, even where it is not needed to tell rows apart.
            own = [at for at in self.roles.stock if self.rows[at].count() >= _WELL_FILLED * self.rows.height]
            species = [at for at in [self.roles.others.get("species")] if at and self.rows[at].n_unique() > 1]
            stock = tuple(dict.fromkeys((*(own or (species if not stock else ())), *stock)))
        is_above = not self.picks.blank_names and bool(set(stock) & set(self.blocks))
        return Proposal(stock, conditions, duplicates, each_row, is_above, remark)

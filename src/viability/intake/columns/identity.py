"""Which stock each row belongs to."""

import hashlib
import re
import unicodedata
from collections.abc import Sequence

import polars as pl

from viability._base.tidy import IDENTITY, with_free_blanks
from viability._settings.load import LoadSettings
from viability.intake.columns.file_rows import Source

_LABELS = (*IDENTITY, "mpg")
# `place` is the key of the whole identity but the species, and `kind` that of the species.
_KEYS = ("place", "kind")


def identify(sources: Sequence[Source], known: pl.DataFrame, settings: LoadSettings) -> pl.DataFrame:
    """All the sources' rows, with a `stock_id` and one spelling for each stock.

    `known` has the id and identity of the stocks already stored, which keep both. One that had
    no species takes the species that these files give it.
    """
    rows = pl.concat(source.rows for source in sources)
    if known.is_empty():
        known = pl.DataFrame(schema={"stock_id": pl.Int64, **dict.fromkeys(IDENTITY, pl.String)})
    known = known.select(pl.col("stock_id").cast(pl.Int64), *IDENTITY)
    rows = renamed(rows, settings)
    # A stored stock keeps its id under its new name, unless another one already has that name.
    known = (
        renamed(known.with_columns(before="stock"), settings)
        .sort(pl.col("stock") == pl.col("before"), maintain_order=True)
        .drop("before")
    )
    known = _with_keys(known)
    written = _with_keys(rows.group_by(_LABELS).len())
    stated = (source.rows.select(IDENTITY).filter(not source.is_species_implied) for source in sources)
    stated_places = set(_with_keys(renamed(pl.concat(stated).unique(), settings))["place"])
    written = written.join(_stock_ids(written, known, stated_places), _KEYS)
    labels = written.select(*_LABELS, "stock_id", "is_ambiguous").join(
        _spellings(written, known), "stock_id", suffix="_chosen"
    )
    ambiguity = "The row gives no species, and its stock's name is used for several. Add the species."
    # Joined apart from the values, which a join would copy.
    found = rows.select(*_LABELS, "row_fault").join(labels, _LABELS, "left", maintain_order="left")
    named = found.select(
        "stock_id",
        *(pl.col(f"{label}_chosen").alias(label) for label in _LABELS),
        row_fault=pl.coalesce("row_fault", pl.when("is_ambiguous").then(pl.lit(ambiguity))),
    )
    return with_free_blanks(rows.with_columns(named).select("stock_id", *rows.columns))


def renamed(rows: pl.DataFrame, settings: LoadSettings) -> pl.DataFrame:
    new_names = {name_key(old): new for old, new in settings.rename.items()}
    changes = {name: new_names[key] for name in rows["stock"].unique() if (key := name_key(name)) in new_names}
    return rows.with_columns(pl.col("stock").replace(changes))


def name_key(name: str) -> str:
    # Python's own rules, not polars', since stored ids must outlive library versions.
    folded = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    # "Reach 1 2" is not "Reach 12".
    return re.sub(r"(?<!\d) | (?!\d)", "", folded)


def species_key(name: str) -> str:
    return re.sub(r"(?<=.)salmon$|(?<=steelhead)trout$", "", name_key(name))


def _with_keys(stocks: pl.DataFrame) -> pl.DataFrame:
    def key(column: str) -> pl.Expr:
        fold = species_key if column == "species" else name_key
        keys = {name: fold(name) for name in stocks[column].unique()}
        return pl.col(column).replace(keys)

    place = pl.concat_str([key(column) for column in IDENTITY if column != "species"], separator="\x1f")
    return stocks.with_columns(place=place, kind=key("species"))


def _hashed(place: str, kind: str) -> int:
    """52 bits, so that the id survives being read as a double, as R and JavaScript do."""
    return int(hashlib.sha256(f"{place}\x1f{kind}".encode()).hexdigest()[:13], 16) or 1


def _stock_ids(written: pl.DataFrame, known: pl.DataFrame, stated_places: set[str]) -> pl.DataFrame:
    """Outside `stated_places` a lone species is not hashed, so ids do not depend on its column being read."""
    known_ids = {(place, kind): stock_id for place, kind, stock_id in known.select(*_KEYS, "stock_id").rows()}
    keys = written.select(_KEYS).unique().rows()
    kinds_at: dict[str, set[str]] = {}
    for place, kind in (*keys, *known_ids):
        if kind:
            kinds_at.setdefault(place, set()).add(kind)

    def resolve(place: str, kind: str) -> tuple[int, bool]:
        kinds = kinds_at.get(place, set())
        if (place, kind) in known_ids:
            return known_ids[place, kind], False
        if len(kinds) != 1:
            return _hashed(place, kind), bool(kinds) and not kind
        (only,) = kinds
        fresh = _hashed(place, only if place in stated_places else "")
        return known_ids.get((place, only)) or known_ids.get((place, "")) or fresh, False

    schema = pl.Schema({"place": pl.String, "kind": pl.String, "stock_id": pl.Int64, "is_ambiguous": pl.Boolean})
    return pl.DataFrame([(*key, *resolve(*key)) for key in keys], schema, orient="row")


def _spellings(written: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """For each label: the stored spelling, else the commonest, else the first in code-point order."""
    candidates = pl.concat([written.with_columns(is_known=False), known.with_columns(is_known=True)], how="diagonal")
    chosen = written.select("stock_id").unique()
    for label in _LABELS:
        best = (
            candidates.filter(pl.col(label) != "")
            .group_by("stock_id", label)
            .agg(pl.col("is_known").any(), pl.col("len").sum())
            .sort("is_known", "len", label, descending=[True, True, False])
            .unique("stock_id", keep="first")
        )
        chosen = chosen.join(best.select("stock_id", label), "stock_id", "left")
    return chosen.fill_null("")

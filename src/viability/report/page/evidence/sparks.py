"""A stock's counts as the paths of a very small SVG, 100 wide and 30 high, from zero to its highest count."""

from collections.abc import Callable

from viability._base.rows import Row


def spark(stock: Row, years: tuple[int, int]) -> dict[str, str]:
    first, last = years
    top = max(row["count"] for row in stock["counts"]) or 1

    def place(year: int, count: float) -> str:
        return f"{2 + 96 * (year - first) / max(last - first, 1):.0f} {28 - 26 * count / top:.0f}"

    baseline = stock["baseline_abundance"]
    has_hatchery = any(row["wild"] not in (None, row["count"]) for row in stock["counts"])
    return {
        "total": _path(stock["counts"], "count", place),
        "wild": _path(stock["counts"], "wild", place) if has_hatchery else "",
        "base": "" if baseline is None else f"M{place(stock['baseline_start_year'], baseline)}H98",
    }


def _path(counts: list[Row], column: str, place: Callable[[int, float], str]) -> str:
    """An SVG path through the counts, broken at gaps. A lone count shows as a dot."""
    known = {row["year"]: row[column] for row in counts if row[column] is not None}
    return "".join(f"L{place(year, n)}" if year - 1 in known else f"M{place(year, n)}h0" for year, n in known.items())

"""A backtest's summary."""

from collections.abc import Iterator

from viability._base.rows import Row
from viability._base.text import counted, paragraph, table_lines
from viability._settings import Settings
from viability.report.evidence.track_record import backtest_sentences
from viability.store.statements import Connection, rows

_BASELINES = {"random_walk": "the random walk", "base_rate": "the base rate"}
_SCORES = {"brier": "Brier score", "crps": "CRPS"}
_AMPLE_PERIODS = 5


def backtest_lines(connection: Connection, run_id: int, settings: Settings) -> Iterator[str]:
    scores, declines, foreseen, checks = (
        rows(connection, f"backtests.{name}", run_id=run_id) for name in ("scores", "declines", "foreseen", "checks")
    )
    claims = backtest_sentences(connection, run_id)
    if claims:
        yield "What an assessment would have said in earlier years, against what followed\n"
        for text in claims:
            yield paragraph(text)
            yield ""
        yield "The methods compared, on yearly counts\n"
    yield from _scores_lines(scores, settings)
    yield from _declines_lines(declines, [row["method"] for row in scores], settings.backtest.horizon)
    if foreseen:
        yield ""
        yield paragraph(
            f"In the {foreseen[0]['n_windows']:,} windows where a {100 * (1 - foreseen[0]['threshold']):g}% decline "
            "did occur, the mean chance given to it was: "
            + ", ".join(f"{row['method']} {row['expected_share']:.0%}" for row in foreseen)
            + "."
        )
    yield from _verdicts_lines(scores)
    yield from _checks_lines(checks)
    yield ""
    yield paragraph(
        "More is in the views latest.backtest_track_record, latest.backtest_scores, latest.backtest_calibration "
        "and latest.backtest_forecasts."
    )


def _with_interval(row: Row, name: str, style: str) -> str:
    low, high = row[f"{name}_low"], row[f"{name}_high"]
    return f"{row[name]:{style}}" + ("" if low is None else f" ({low:{style}} to {high:{style}})")


def _scores_lines(scores: list[Row], settings: Settings) -> Iterator[str]:
    first, plan = scores[0], settings.backtest
    yield paragraph(
        f"Windows: {first['n_windows']:,}. Stocks: {first['n_stocks']:,}. Years fitted: {plan.fit_years}. "
        f"Years forecast: {plan.horizon}. Lower scores are better: Brier for the chance of a decline, CRPS for the "
        "last year's count."
    )
    yield ""
    styles = {"brier": ".3f", "crps": ".3f", "coverage_90": ".0%"}
    table = [(row["method"], *(_with_interval(row, name, style) for name, style in styles.items())) for row in scores]
    yield from table_lines(("method", "Brier", "CRPS", "outcomes in 90% interval"), table)
    yield ""
    if first["brier_low"] is None:
        yield paragraph("There are too few stocks and years to measure the uncertainty of these figures.")
        return
    caution = (
        f" The forecast years make up only {counted(first['n_periods'], 'separate period')}, "
        "so other years could give results outside them."
    )
    yield paragraph(
        f"Windows overlap and share years, so the {settings.confidence:.0%} intervals in brackets resample whole "
        f"stocks and blocks of years.{caution if first['n_periods'] < _AMPLE_PERIODS else ''}"
    )


def _declines_lines(declines: list[Row], methods: list[str], horizon: int) -> Iterator[str]:
    observed = {row["threshold"]: _with_interval(row, "observed_share", ".1%") for row in declines}
    expected = {(row["method"], row["threshold"]): f"{row['expected_share']:.1%}" for row in declines}
    yield f"\nShare of windows with a decline by year {horizon}, observed and as each method expected:\n"
    yield from table_lines(
        ("", *(f"{100 * (1 - threshold):g}% decline" for threshold in observed)),
        [
            ("observed", *observed.values()),
            *((method, *(expected[method, threshold] for threshold in observed)) for method in methods),
        ],
    )


def _comparison(row: Row, score: str, against: str) -> str:
    skill, low, high = (row[f"{score}_skill_{against}{end}"] for end in ("", "_low", "_high"))
    if skill is None:
        return f"{_SCORES[score]} not comparable, as the other's is 0"
    if skill == 0:
        return f"{_SCORES[score]} the same"
    doubt = " (uncertainty unknown)" if low is None else " (within its uncertainty)" if low <= 0 <= high else ""
    size = f"{abs(skill):.0%}" if abs(skill) >= 0.01 else "under 1%"
    return f"{_SCORES[score]} {size} {'better' if skill > 0 else 'worse'}{doubt}"


def _verdicts_lines(scores: list[Row]) -> Iterator[str]:
    yield ""
    for score, title in _SCORES.items():
        best = min(scores, key=lambda row: row[score])
        tied = [row["method"] for row in scores if row[score] == best[score]]
        published = best[f"{score}_best_published"]
        text = f"By {title}, {' and '.join(tied)} forecast best on these data."
        if published not in (None, *tied):
            text += f" Against {published}, the best published method: {_comparison(best, score, 'published')}."
        yield paragraph(text)
    for baseline, title in _BASELINES.items():
        yield f"\nAgainst {title}:"
        for row in scores:
            if row["method"] not in _BASELINES:
                yield paragraph(
                    f"{row['method']}: {', '.join(_comparison(row, name, baseline) for name in _SCORES)}.", "  "
                )


def _checks_lines(checks: list[Row]) -> Iterator[str]:
    yield "\nHolmes and Fagan's checks of Dennis-Holmes on adjoining periods (a small p is a poor fit to theory):"
    for row in checks:
        found = row["status"].replace("_", " ") if row["ks_p"] is None else f"p = {row['ks_p']:.2g}"
        gamma = "" if row["gamma"] is None else f", gamma = {row['gamma']:.2f}"
        if row["bias_factor"] is not None:
            found += f"; the later variance is {row['bias_factor']:.2f} times the earlier, and allowing for that "
            found += f"p = {row['ks_p_without_bias']:.2g}"
        if row["check_name"] != "t" and row["mean_t_p"] is not None:
            found, gamma = f"mean t = {row['mean_t']:.2f}, p = {row['mean_t_p']:.2g}", ""
        yield (
            f"  {row['check_name']}, {row['segment_years']}-year periods (pairs: {row['n_pairs']:,}): {found}{gamma}"
        )

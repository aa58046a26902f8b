"""The estimator study's summary, and its advice."""

from collections.abc import Iterator

from viability._base.rows import Row
from viability._base.text import paragraph, table_lines
from viability._settings import Settings
from viability.store.statements import Connection, rows

_LEVELS = ("none", "perturbed_ages", "low", "medium", "high")
_USUAL_YEARS = 20
_AMPLE_REPLICATES = 200
_NEAR = 1.05  # errors within this ratio are not told apart
_COVERAGE_SLACK = 0.05
_MOST_OVERSTATED = 5


def estimator_lines(connection: Connection, run_id: int, settings: Settings) -> Iterator[str]:
    truths, performance, rankings = (
        rows(connection, f"estimator_study.{name}", run_id=run_id)
        for name in ("life_histories", "performance", "rankings")
    )
    plan = settings.estimator_study
    years = min(plan.series_years, key=lambda length: abs(length - _USUAL_YEARS))
    yield from _diffusion_lines(truths)
    for truth in truths:
        name = truth["life_history"]
        yield from _levels_lines(truth, years, _where(performance, life_history=name, series_years=years))
        yield from _lengths_lines(_where(rankings, life_history=name))
    yield "\n" + paragraph(
        "The interval of regression ignores process variance. The prior of pooled is learned from replicates that "
        "share one true growth rate and variance, which favours it: real stocks differ. More is in the views "
        "latest.estimator_performance, latest.estimator_rankings and latest.estimator_diffusion."
    )
    if plan.replicates < _AMPLE_REPLICATES:
        yield "\n" + paragraph(
            f"With only {plan.replicates} replicates, another seed may well order the methods differently."
        )
    for truth in truths:
        shown = {"life_history": truth["life_history"], "series_years": years}
        yield "\n" + paragraph(
            _advice(truth, years, _where(rankings, **shown), _where(performance, **shown), settings.confidence)
        )


def _where(table: list[Row], **values: object) -> list[Row]:
    return [row for row in table if all(row[name] == value for name, value in values.items())]


def _cell(row: Row, name: str, style: str) -> str:
    return "-" if row.get(name) is None else format(row[name], style)


def _diffusion_lines(truths: list[Row]) -> Iterator[str]:
    yield "Does a diffusion describe the life history? The risk is of a 90% decline within 25 years.\n"
    columns = {
        "mu": "true_mu",
        "variance": "true_sigma2",
        "R2 of mean": "mean_r2",
        "R2 of variance": "variance_r2",
        "risk": "true_risk",
        "predicted": "predicted_risk",
        "largest gap": "largest_risk_gap",
    }
    yield from table_lines(
        ("life history", *columns, "holds"),
        [
            (
                row["life_history"],
                *(f"{row[name]:.3f}" for name in columns.values()),
                ("no", "yes")[row["diffusion_holds"]],
            )
            for row in truths
        ],
    )


def _levels_lines(truth: Row, years: int, performance: list[Row]) -> Iterator[str]:
    cells = {(row["method"], row["scenario"]): row for row in performance}
    methods = list(dict.fromkeys(row["method"] for row in performance))

    def table(title: str, conditions: tuple[str, ...], *measures: tuple[str, str]) -> Iterator[str]:
        def text(method: str, condition: str) -> str:
            return " / ".join(_cell(cells.get((method, condition), {}), *measure) for measure in measures)

        given = [method for method in methods if cells[method, "none"][measures[0][0]] is not None]
        yield f"\n{truth['life_history']}, {years} years: {title}\n"
        yield from table_lines(
            ("method", *conditions), [(method, *(text(method, one) for one in conditions)) for method in given]
        )

    yield from table(
        "bias of mu / its RMSE / coverage", _LEVELS, ("mu_bias", "+.3f"), ("mu_rmse", ".3f"), ("mu_coverage", ".0%")
    )
    yield from table(
        f"median process variance (truly {truth['true_sigma2']:.3f}) / mean error in the risk",
        _LEVELS,
        ("sigma2_median", ".3f"),
        ("risk_mae", ".2f"),
    )
    yield from table(
        f"median mu with hatchery fish (wild, {truth['true_mu']:.3f})",
        ("hatchery", "hatchery_corrected"),
        ("mu_median", "+.3f"),
    )


def _lengths_lines(rankings: list[Row]) -> Iterator[str]:
    cells: dict[str, dict[int, str]] = {}
    for row in rankings:
        cells.setdefault(row["method"], {})[row["series_years"]] = " / ".join(
            (_cell(row, "mu_rmse", ".3f"), _cell(row, "mu_coverage", ".0%"), _cell(row, "risk_mae", ".2f"))
        )
    lengths = sorted({row["series_years"] for row in rankings})
    yield "\nBy length, over the five error levels: RMSE of mu / coverage / mean error in the risk\n"
    yield from table_lines(
        ("method", *(f"{years} years" for years in lengths)),
        [(method, *(texts.get(years, "-") for years in lengths)) for method, texts in cells.items()],
    )


def _best(ranked: list[Row], measure: str) -> str:
    first, *others = sorted((row for row in ranked if row[measure] is not None), key=lambda row: row[measure])
    near = [row["method"] for row in others if row[measure] <= _NEAR * first[measure]]
    return f"{first['method']} ({first[measure]:.3f}{'; about as good: ' + ', '.join(near) if near else ''})"


def _fault(row: Row, truth: Row, performance: list[Row], confidence: float) -> str | None:
    """A method can have a small error in one risk by luck, as when that risk is near 0, a half or 1."""
    if row["mu_coverage"] < confidence - _COVERAGE_SLACK:
        return f"its {confidence:.0%} intervals hold the true mu {row['mu_coverage']:.0%} of the time"
    own = [each for each in _where(performance, method=row["method"]) if each["scenario"] in _LEVELS]
    if (ratio := max(each["sigma2_median"] for each in own) / truth["true_sigma2"]) > _MOST_OVERSTATED:
        return f"it overstates the process variance up to {ratio:.0f} times"
    return None


def _advice(truth: Row, years: int, ranked: list[Row], performance: list[Row], confidence: float) -> str:
    # Only a method with a process variance can give a risk, and so a whole assessment.
    faults = {
        row["method"]: _fault(row, truth, performance, confidence) for row in ranked if row["risk_mae"] is not None
    }
    sound = [row for row in ranked if row["method"] in faults and not faults[row["method"]]]
    choice = f"use {_best(sound, 'risk_mae')} for the risk and {_best(sound, 'mu_rmse')} for mu" if sound else ""
    sentences = [
        f"For {truth['life_history']} with {years} years of counts, {choice or 'no method can be recommended'}."
    ]
    if (alone := [row for row in sound if row["method"] != "pooled"]) and alone != sound:
        sentences.append(
            f"For a stock with no similar ones to pool with, use {_best(alone, 'risk_mae')} for the risk and "
            f"{_best(alone, 'mu_rmse')} for mu."
        )
    sentences += [f"Avoid {method}: {fault}." for method, fault in faults.items() if fault]
    if not truth["diffusion_holds"]:
        sentences.append("A diffusion describes this life history poorly, so treat every method's risk with caution.")
    return " ".join(sentences)

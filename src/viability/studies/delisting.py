"""Wrong delistings and wrong refusals to delist: the rule sets and `gompertz`, on stocks of known true risk."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from viability._base.errors import ViabilityError
from viability._base.jobs import Spread, one_by_one
from viability._base.tidy import COUNTS, IDENTITY
from viability._settings import Settings, with_changes
from viability._settings.rules import RuleSet
from viability.assess.evidence.trends.estimates import method_options
from viability.assess.evidence.trends.pooling import learned_prior
from viability.assess.resolve import resolve_settings
from viability.assess.review.priors import Priors, shipped_priors
from viability.assess.review.risk import learned_risk_prior, risks_of
from viability.assess.review.roster import populations_of
from viability.assess.series.panel import Panel
from viability.assess.series.populations import Populations
from viability.assess.series.stock_panel import stock_panel
from viability.assess.stages import assess_stocks
from viability.methods.fits import Options
from viability.studies.simulators.count_files import LAST_YEAR, count_rows
from viability.studies.simulators.crowded import RISK_YEARS, simulate_crowded
from viability.studies.simulators.life_tables import built_in
from viability.studies.simulators.walk import miscounted

# Whether it is failing, and each year's recruits per spawner when spawners are few.
CONDITIONS = {
    "failing_fast": (True, [0.65] * 40),
    "failing_slowly": (True, [0.8] * 40),
    "just_recovered": (False, [1.2] * 20 + [3.0] * 20),
    "long_recovered": (False, [3.0] * 40),
}
_LEAST_FAILING_RISK = 0.25
_MOST_RECOVERED_RISK = 0.01
_SMALLEST, _LARGEST = 500, 5000
_CHUNK_STOCKS = 50
_PASSING_RISK = 0.05


def delisting_study(settings: Settings, spread: Spread = one_by_one) -> Iterator[dict[str, pl.DataFrame]]:
    rule_sets = resolve_settings(settings).criteria.definitions
    if not rule_sets:
        raise ViabilityError("settings: criteria.rule_sets is empty, so there is nothing to study. Name a rule set.")
    simulated = spread("Simulating stocks", [partial(simulated_counts, name, settings) for name in CONDITIONS])
    counts = pl.concat(simulated).with_columns(stock_id=pl.col("stock").rle_id())
    truths = counts.select("scenario", "is_failing", "true_risk", unit_id=pl.col("stock_id").cast(pl.Int64))
    judging = _judging(settings, rule_sets)
    panel = stock_panel(as_loaded(counts), judging)
    options = replace(method_options(judging), pooled_prior=learned_prior(panel, judging, LAST_YEAR))
    jobs = [partial(_outcomes, panel.part(units), judging, options) for units in panel.units.iter_slices(_CHUNK_STOCKS)]
    names = [each.name for each in rule_sets]
    if "gompertz" not in names:  # a user's own rule set keeps its name
        jobs.append(partial(gompertz_outcomes, panel, judging, len(names)))
        names.append("gompertz")
    outcomes = pl.concat(spread("Judging stocks", jobs), how="diagonal_relaxed")
    outcomes = outcomes.join(truths.unique(), on="unit_id", maintain_order="left")
    keys = ("rule_set", "scenario", "is_failing", "needs_robustness")
    yield {
        "delisting_errors": outcomes.group_by(keys)
        .agg(
            n_stocks=pl.len().cast(pl.Int32),
            mean_true_risk=pl.col("true_risk").mean().round(6),
            pass_rate=pl.col("passes").mean(),
            fail_rate=pl.col("fails").mean(),
            undetermined_rate=(~pl.col("passes") & ~pl.col("fails")).mean(),
        )
        .with_columns(pl.col("rule_set").replace_strict(dict(enumerate(names))))
        .sort(keys)
    }


def simulated_counts(condition: str, settings: Settings) -> pl.DataFrame:
    """As a count file, with the truth beside it. A stock whose true risk belies its condition is left out."""
    plan, (is_failing, productivities) = settings.delisting_study, CONDITIONS[condition]
    table = built_in(plan.life_history)
    random = np.random.default_rng([settings.seed, list(CONDITIONS).index(condition)])
    sizes = np.exp(random.uniform(np.log(_SMALLEST), np.log(_LARGEST), plan.replicates))
    by_age, risk = simulate_crowded(table, np.array(productivities), sizes, random)
    fish, n_years = by_age.sum(axis=2), len(productivities)
    names = [f"{condition} {number}" for number in range(plan.replicates)]
    counts = miscounted(fish, plan.counting_variance, random)
    rows = count_rows("", names, table.species, counts, np.ones_like(fish), by_age / fish[:, :, None])
    true_risk = pl.col("true_risk")
    return rows.with_columns(
        recovery_target=pl.Series(np.repeat(sizes * (plan.target_share or np.nan), n_years), nan_to_null=True),
        scenario=pl.lit(condition),
        is_failing=is_failing,
        true_risk=np.repeat(risk, n_years),
    ).filter(true_risk >= _LEAST_FAILING_RISK if is_failing else true_risk <= _MOST_RECOVERED_RISK)


def as_loaded(counts: pl.DataFrame) -> pl.DataFrame:
    tidy = pl.concat([pl.DataFrame(schema=COUNTS), counts], how="diagonal_relaxed").select(COUNTS.names())
    return tidy.cast(COUNTS).with_columns(pl.col(*IDENTITY, "mpg").fill_null(""))


def _judging(settings: Settings, rule_sets: tuple[RuleSet, ...]) -> Settings:
    """The user's way of judging, without what names real stocks or years, or has no bearing on a verdict.

    Rule sets go by number. One that has the robustness test built in also gets a copy without it.
    """
    if settings.headline_window not in ("recent", "full"):
        raise ViabilityError("settings: simulated stocks have no real years. Set status.window to recent or full.")
    numbered = [each.model_copy(update={"name": str(number)}) for number, each in enumerate(rule_sets)]
    alone = [
        RuleSet(
            name=f"{each.name} alone",
            rules=tuple(rule.model_copy(update={"needs_agreement": False}) for rule in each.rules),
        )
        for each in numbered
        if any(rule.needs_agreement for rule in each.rules)
    ]
    changes: dict[str, object] = {
        "stocks": (),
        "surveys": {},
        "multistock": {},
        "recruitment.scenarios": (),
        "risk.baseline": None,
        "windows.as_of": None,
        "review.year": None,
        # The projection takes its broods from a window besides the recent one, if there is any.
        "windows.use": [name if name == "recent" else "full" for name in settings.windows.named],
        "estimators.methods": [settings.status.method],
        "criteria.rule_sets": [],
        "criteria.definitions": [*numbered, *alone],
    }
    return resolve_settings(with_changes(settings, changes, "settings"))


def gompertz_outcomes(panel: Panel, settings: Settings, number: int) -> pl.DataFrame:
    """The review's own risk, as one more rule set. It is one number, so has no robustness test."""
    populations = populations_of(Populations(panel, {}), settings).populations
    is_shipped = settings.review.prior == "shipped"
    priors = shipped_priors() if is_shipped else Priors.for_all(learned_risk_prior(populations))
    risks = risks_of(populations, priors, settings, [RISK_YEARS])[:, 0]
    return pl.DataFrame(
        {
            "unit_id": [each.unit_id for each in populations],
            "passes": risks <= _PASSING_RISK,
            "fails": risks > _PASSING_RISK,
        }
    ).with_columns(rule_set=pl.lit(number, pl.Int64), needs_robustness=False)


def _outcomes(panel: Panel, settings: Settings, options: Options) -> pl.DataFrame:
    """A stock passes a rule set when every verdict is good news, and fails it when any is bad."""
    criteria = assess_stocks(Populations(panel, {}), settings, options, only=["criteria"])["criteria"]
    is_bad, is_good = pl.col("is_concern").fill_null(False), ~pl.col("is_concern").fill_null(True)
    judged = criteria.group_by("unit_id", "rule_set", maintain_order=True).agg(
        fails=is_bad.any(), passes=is_good.all(), is_robust=pl.col("is_robust").fill_null(False).all()
    )
    judged = judged.with_columns(
        is_copy=pl.col("rule_set").str.ends_with("alone"),
        rule_set=pl.col("rule_set").str.strip_suffix(" alone").cast(pl.Int64),
    )
    without = judged.filter(pl.col("is_copy") == pl.col("is_copy").any().over("rule_set"))
    robust = judged.filter(~pl.col("is_copy")).with_columns(passes=pl.col("passes") & pl.col("is_robust"))
    return pl.concat([without.with_columns(needs_robustness=False), robust.with_columns(needs_robustness=True)])

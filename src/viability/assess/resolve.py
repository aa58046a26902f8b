"""Spell out what settings leave to defaults and to other files, so that a stored run stands alone."""

from pathlib import Path

import polars as pl
from pydantic import ValidationError

from viability._base.errors import ViabilityError
from viability._base.plans import DEFAULT_PLAN
from viability._base.resources import SCHEMAS
from viability._base.text import did_you_mean
from viability._settings import Settings, with_changes
from viability._settings.file import describe_mistakes, read_toml
from viability._settings.review import Plan
from viability._settings.rules import RuleSet
from viability.assess.review.plans.checking import check_plans, plans_of, read_plan
from viability.assess.review.plans.subjects import user_columns
from viability.assess.review.totals.by_column import checked_columns
from viability.methods.registry import METHODS

_EVERY_METHOD = [*METHODS, "multistock", "recruitment"]
_BUILT_IN = {path.stem: path for path in sorted((SCHEMAS / "rule_sets").glob("*.toml"))}


def resolve_settings(
    settings: Settings, counts: pl.DataFrame | None = None, goals: pl.DataFrame | None = None
) -> Settings:
    """Also refuses settings that name something unknown. Resolving twice changes nothing.

    Plans are checked and written out only given the goals, whose columns they may use.
    """
    status = settings.status
    with_risks = [name for name, method in METHODS.items() if method.gives_risks]
    correctable = [name for name, method in METHODS.items() if not method.uses_recruits]
    require_known("estimators.methods", settings.estimators.methods or (), _EVERY_METHOD)
    require_known("status.method", (status.method,), with_risks)
    require_known("status.fallback_method", (status.fallback_method,), with_risks)
    require_known("hatchery.methods", settings.hatchery.methods, correctable)

    headline = {status.method, status.fallback_method, settings.moving_method}
    methods = [name for name in _EVERY_METHOD if name in {*(settings.estimators.methods or _EVERY_METHOD), *headline}]
    rule_sets = [*settings.criteria.definitions, *map(_read_rule_set, settings.criteria.rule_sets)]
    needed = {share for rule_set in rule_sets for rule in rule_set.rules for share in rule.hatchery_effectiveness}
    changes: dict[str, object] = {
        "estimators.methods": methods,
        "status.window": settings.headline_window,
        "hatchery.methods": [name for name in methods if name in {*settings.hatchery.methods, *headline}],
        "hatchery.effectiveness": sorted({*settings.hatchery.effectiveness, *needed}),
        "criteria.rule_sets": [],
        "criteria.definitions": rule_sets,
    }
    if settings.windows.as_of is not None:  # the shipped priors know later years
        changes["review.prior"] = "learned"
    if counts is not None and goals is not None:
        changes |= {"review.plans": [], "review.definitions": _plans(settings, counts, goals)}
        changes["review.total_by"] = checked_columns(settings.review.total_by, goals)
    return with_changes(settings, changes, "settings")


def _plans(settings: Settings, counts: pl.DataFrame, goals: pl.DataFrame) -> list[Plan]:
    check_plans(settings, user_columns(goals, counts["kept"]))
    has_goals = (
        goals["goal"].count()
        or counts["recovery_target"].count()
        or any(each.recovery_target for each in settings.stocks)
    )
    return plans_of(settings) or ([read_plan(DEFAULT_PLAN)] if has_goals else [])


def require_known(setting: str, names: tuple[str, ...], known: list[str]) -> None:
    for name in names:
        if name not in known:
            hint = did_you_mean(name, known)
            raise ViabilityError(f"settings: {setting}: '{name}' is not one of {', '.join(known)}.{hint}")


def _read_rule_set(name: str) -> RuleSet:
    if not name.endswith(".toml"):
        require_known("criteria.rule_sets", (name,), [*_BUILT_IN, "a path ending in .toml"])
    path = _BUILT_IN.get(name, Path(name))
    try:
        return RuleSet.model_validate({"name": path.stem, **read_toml(path)})
    except ValidationError as error:
        raise ViabilityError(describe_mistakes(error, RuleSet, str(path))) from None

"""Rule sets: listing and recovery criteria, written as data."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from viability._settings.section import Section, require_distinct_names
from viability._settings.values import Distinct, Positive, Probability, Years

_WITHOUT_HORIZON = ("lambda_median", "p_not_declining", "decline_ever")
_SHARE_THRESHOLDS = ("decline_within", "decline_at", "decline_ever")
_FISH_THRESHOLDS = ("extinction_within", "quasi_extinction")


class Rule(Section):
    """One test of one quantity."""

    name: str
    """Its name in the results."""
    description: str = ""
    """The rule in words."""
    quantity: Literal[
        "lambda_median", "p_not_declining", "past_decline", "decline_within", "decline_at", "decline_ever",
        "extinction_within", "quasi_extinction", "recovery",
    ]  # fmt: skip
    """A risk metric; lambda_median; p_not_declining, which is P(lambda >= 1); or past_decline, the realised fall."""
    threshold: Positive | None = None
    """For a decline risk, the share of the present size; for extinction and quasi-extinction, the number of fish."""
    years: Years | None = None
    """The horizon, or the span of past_decline."""
    generations: Positive | None = None
    """Lengthens that to this many generations."""
    most_years: Years = 500
    """Caps it."""
    at_least: float | None = None
    """The rule is met when the quantity is at least this."""
    at_most: float | None = None
    """The rule is met when the quantity is at most this."""
    meeting_is_concern: bool = False
    """True where meeting the rule is bad news, as for a threat category."""
    needs_agreement: bool = False
    """True for a rule that names no method: it is met only if every alternative agrees, and not met if most fail."""
    hatchery_effectiveness: Annotated[tuple[Probability, ...], Distinct] = (0.0,)
    """One verdict for each; [] for the counts as they are."""
    stocks: Literal["all", "with_target", "without_target"] = "all"
    """all, or only stocks with_target or without_target for recovery."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        subject = f"rule '{self.name}'"
        if (self.at_least is None) == (self.at_most is None):
            raise ValueError(f"{subject} needs exactly one of at_least and at_most")
        if self.quantity != "lambda_median" and not 0 <= (self.at_least or self.at_most or 0) <= 1:
            raise ValueError(f"{subject} needs a limit from 0 to 1, such as 0.05 for 5%")
        if (self.years is None) != (self.quantity in _WITHOUT_HORIZON) or (self.generations and not self.years):
            raise ValueError(f"{subject} {'takes no' if self.quantity in _WITHOUT_HORIZON else 'needs'} years")
        if (self.threshold is None) == (self.quantity in _SHARE_THRESHOLDS + _FISH_THRESHOLDS):
            raise ValueError(f"{subject} {'takes no' if self.threshold else 'needs a'} threshold")
        if self.quantity in _SHARE_THRESHOLDS and (self.threshold or 0) >= 1:
            raise ValueError(f"{subject} needs a threshold below 1, such as 0.1 for a 90% decline")
        if self.quantity == "recovery" and min(self.years or 0, self.most_years) < 8:
            raise ValueError(f"{subject} needs at least 8 years")
        return self

    @property
    def test(self) -> tuple[object, ...]:
        """Equal for rules that hold the same quantity to the same limit."""
        return self.quantity, self.threshold, self.years, self.generations, self.at_least, self.at_most

    @property
    def verdict_names(self) -> dict[float | None, str]:
        """By hatchery effectiveness."""
        shares = self.hatchery_effectiveness
        if len(shares) > 1:
            return {share: f"{self.name}_e{share:g}" for share in shares}
        return {shares[0] if shares else None: self.name}

    @property
    def limit(self) -> float:
        return self.at_least if self.at_least is not None else self.at_most or 0

    def is_met(self, values: Any) -> Any:
        """For one value, or each of an array."""
        return values <= self.limit if self.at_least is None else values >= self.limit

    def is_good_news(self, value: float) -> bool:
        return bool(self.is_met(value) != self.meeting_is_concern)


class RuleSet(Section):
    """A rule set, written out in full."""

    name: str
    """Its name in the results."""
    title: str = ""
    """Its name in the report."""
    rules: tuple[Rule, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        require_distinct_names("rules", [rule.name for rule in self.rules])
        return self


class CriteriaSettings(Section):
    """Which criteria are applied."""

    rule_sets: Annotated[tuple[str, ...], Distinct] = ("biop_2000", "noaa_viability", "iucn", "cosewic")
    """Built-in names, or paths of .toml files relative to this file."""
    definitions: tuple[RuleSet, ...] = ()

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        require_distinct_names("rule sets", [rule_set.name for rule_set in self.definitions])
        return self

"""A change of setting, said as what happened."""

from viability.model.formats import years_words

_TITLES = {
    "confidence": "the level of the intervals",
    "review.abundance_years": "the number of years in an abundance",
    "review.trend_years": "the number of years in a trend",
    "review.few_parents_share_of_goal": "the share of the goal at which parents count as few",
    "estimators.minimum_counts": "the number of counts that a trend needs",
    "estimators.replace_zeros": "the number that stands for a zero",
    "multistock.minimum_counts": "the number of counts that the joint model needs",
    "status.declining_probability": "the chance at which a fall is called probable",
    "risk.quasi_extinction_threshold": "the threshold for being nearly gone",
    "risk.acceptable_risk": "the acceptable risk",
    "windows.stale_years": "the age at which counts are called old",
    "stocks.generation_years": "its generation time",
    "stocks.count_type": "its kind of count",
}
_SHARES = ("confidence", "review.few_parents_share_of_goal", "status.declining_probability", "risk.acceptable_risk")
# By the start of a setting's name, where its values would mean nothing to a reader.
_EVENTS = {
    "seed": "the simulations drew other random numbers",
    "review.prior": "the risk starts from other assumptions about how populations vary",
    "pooled": "the assumptions that the risk learns from other populations changed",
    "surveys": "the rules for joining surveys changed",
    "multistock.separate_stocks": "other series are taken as populations of their own",
    "multistock.likelihood": "the joint model is fitted in another way",
    "status.growing_probability": "the chance at which a rise is called probable changed",
    "status": "the limits of concern changed",
    "risk.is_threshold_assumed": "whether the threshold is only assumed changed",
    "risk.baseline": "the baseline's years changed",
    "stocks.baseline": "its baseline's years changed",
    "stocks.contains": "other series are taken to contain one another",
    "wsp": "the rules for cycles or for the rapid status changed",
}
_LAST_YEARS = ("windows.as_of", "review.year")


def _last_year_words(then: int | None, now: int | None, newest: int) -> str:
    """``newest`` is the last year that either run has a count for."""
    old, new = (min(year or newest, newest) for year in (then, now))
    if old == new:
        return f"the review now ends in {now}" if now else "the review now ends at each population's last count"
    first, last = min(old, new) + 1, max(old, new)
    years = f"{first} and {last}" if last == first + 1 else years_words(first, last)
    return f"the counts of {years} are now {'included' if new > old else 'left out'}"


def setting_words(name: str, then: object, now: object, newest: int) -> str:
    if name in _LAST_YEARS and isinstance(then, int | None) and isinstance(now, int | None):
        return _last_year_words(then, now, newest)
    if name not in _TITLES:
        return next(words for start, words in _EVENTS.items() if f"{name}.".startswith(f"{start}."))

    def shown(item: object) -> str:
        if isinstance(item, int | float):
            return f"{100 * item:g}%" if name in _SHARES else f"{item:,.12g}"
        return "the usual one" if item is None else f"'{item}'"

    return f"{_TITLES[name]} went from {shown(then)} to {shown(now)}"

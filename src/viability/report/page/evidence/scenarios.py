"""An ESU's stocks under each scenario, side by side."""

from collections.abc import Sequence

from viability._base.rows import Row
from viability._settings.recruitment import Scenario
from viability.report.page.evidence.stock import PageStock


def scenario_grid(stocks: Sequence[PageStock], scenarios: Sequence[Scenario], acceptable_risk: float) -> Row | None:
    """Each stock's risk of quasi-extinction under each scenario, highest first, and a tally for each scenario."""
    lines: list[Row] = []
    for stock in stocks:
        answered = stock["stock_recruit"].answered if stock["stock_recruit"] else []
        if risks := {row["scenario"]: row for row in answered if row["metric"] == "quasi_extinction"}:
            lines.append({"stock": stock, "risks": risks, "now": next(iter(risks.values()))})
    if not lines:
        return None
    tallies = {}
    for scenario in scenarios:
        having = {line["stock"]["stock_id"]: line for line in lines if scenario.name in line["risks"]}
        found = [
            line["risks"][scenario.name] for line in having.values() if line["stock"]["same_fish_as"] not in having
        ]
        then, now = (sum(row[at] <= acceptable_risk for row in found) for at in ("probability", "baseline_probability"))
        if any(stock["stock_recruit"] and scenario.name in stock["stock_recruit"].outcomes for stock in stocks):
            tallies[scenario] = f"{then} of {len(found)}, against {now} as now" if found else ""
    return {"lines": sorted(lines, key=lambda line: -line["now"]["baseline_probability"]), "tallies": tallies}

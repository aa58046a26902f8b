"""Read from the database all that a report shows."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, cast

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability.report.evidence.conclusions import status_rows, verdict_rows
from viability.report.evidence.populations import without_surveys
from viability.report.evidence.rapid_status import rapid_contents
from viability.report.evidence.status_words import tally_of, three_answers, urgency
from viability.report.evidence.stock_recruit import scenarios_of, stock_recruit_results
from viability.report.evidence.track_record import track_record_sentences
from viability.report.page.evidence.scenarios import scenario_grid
from viability.report.page.evidence.stock import PageStock
from viability.report.page.other_runs import bears_on, change_since, test_results
from viability.report.page.review.contents import narrowed, review_contents
from viability.report.records.choices import Choice, chosen_esus
from viability.report.records.signatures import sign_off_lines, sign_offs_of
from viability.report.review.reading import Review, read_review
from viability.store.runs import find_run, lacking_words, lacks_evidence, last_year, tags_of
from viability.store.statements import Connection, rows, value

MOST_STOCK_PAGES = 2_000
"""More would make a file that browsers are slow to open."""
_BANDS_SHOWN = 5


def contents_of(connection: Connection, choice: Choice) -> dict[str, Any]:
    has_assessment = value(connection, "runs.newest", kind="assessment") is not None
    run = find_run(connection, choice.run, "assessment" if choice.run is None and has_assessment else None)
    load_id, settings = run["load_id"] or 0, json.loads(run["settings"])
    sign_offs = sign_offs_of(connection, run["run_id"])
    contents = {
        "run": run,
        "settings": settings,
        "tags": tags_of(connection, run),
        "is_draft": not sign_offs,
        "sign_off_lines": sign_off_lines(sign_offs),
        "libraries": json.loads(run["library_versions"]),
        "sources": rows(connection, "report.sources", load_id=load_id),
        "findings": rows(connection, "report.findings", load_id=load_id, last_year=last_year(run)),
        "indicator_names": {row["indicator"]: row for row in rows(connection, "report.indicator_names")},
        "stocks": [],
        "series": [],
        "esus": [],
        "rapid": None,
        "lacking": lacking_words(run) if lacks_evidence(run) else "",
        "review": (review := read_review(connection, run)),
        "population_pages": [],
        "reviewed_ids": set(),
    }
    tests = [run]
    if run["kind"] == "assessment":
        if review and lacks_evidence(run):
            contents |= _without_evidence(connection, review, choice, contents["findings"])
        else:
            contents |= _assessment(connection, run, settings, choice, contents["findings"])
        if review and choice.population_ids is not None:
            contents |= narrowed(contents, review, choice)
        if review:
            contents |= review_contents(connection, review, contents, choice)
        others = rows(connection, "report.companions")
        tests = list({other["kind"]: other for other in others if bears_on(connection, other, run)}.values())
    elif choice.since or choice.esus:
        raise ViabilityError(f"Run {run['run_id']} is a {run['kind']}, so --since and --esu do not apply to it.")
    return contents | {"tests": {test["kind"]: test_results(connection, test) for test in tests}}


def _by(key: str, found: Iterable[Row]) -> defaultdict[Any, list[Row]]:
    groups = defaultdict(list)
    for row in found:
        groups[row[key]].append(row)
    return groups


def _without_evidence(connection: Connection, review: Review, choice: Choice, findings: list[Row]) -> Row:
    every = list(dict.fromkeys(each["esu"] for each in review.populations))
    names = chosen_esus(every, choice.esus)
    return {
        "esu_numbers": {name: number for number, name in enumerate(every, 1) if name in names},
        "findings": [each for each in findings if each["stock_id"] is None or each["esu"] in names],
        "has_pages": bool(choice.esus) or len(review.populations) <= MOST_STOCK_PAGES,
        "is_extract": len(names) < len(every),
        "change": change_since(connection, review.run, choice.since, set(names) if choice.esus else None),
    }


def _assessment(connection: Connection, run: Row, settings: Row, choice: Choice, findings: list[Row]) -> Row:
    series = cast(list[PageStock], status_rows(connection, run["run_id"]))
    members: defaultdict[str, list[PageStock]] = defaultdict(list)
    for stock in without_surveys(series):
        members[stock["esu"]].append(stock)
    names = chosen_esus(list(members), choice.esus)
    stocks = [stock for name in names for stock in members[name]]
    series = [stock for stock in series if stock["esu"] in set(names)] if choice.esus else series
    first, has_pages = stocks[0], bool(choice.esus) or len(series) <= MOST_STOCK_PAGES
    if choice.esus:
        ids = {None, *(stock["stock_id"] for stock in series)}
        findings = [finding for finding in findings if finding["stock_id"] in ids]
    long_window = "full" if "full" in settings["windows"]["use"] else first["window_name"]
    _add_details(connection, run, settings, series, names if has_pages else [], long_window, findings)
    _link(series, {name: number for number, name in enumerate(members, 1)})
    groups = rows(
        connection,
        "report.groups",
        run_id=run["run_id"],
        window_name=first["window_name"],
        method=settings["status"]["method"],
        threshold=first["decline_threshold"],
        horizon_years=first["decline_horizon_years"],
    )
    joint = {"window_name": first["window_name"], "threshold": first["decline_threshold"]}
    together = {
        "groups": _by("esu", groups),
        "outlooks": _by("esu", rows(connection, "report.group_outlooks", run_id=run["run_id"])),
        "joint_risks": _by("esu", rows(connection, "report.joint_risks", run_id=run["run_id"], **joint)),
    }
    esus = [
        _esu(number, name, members[name])
        | {part: _without_repeats(of_esu[name], members[name]) for part, of_esu in together.items()}
        for number, name in enumerate(members, 1)
        if name in names
    ]
    for esu in esus:
        esu["scenarios"] = scenario_grid(
            cast(list[PageStock], esu["stocks"]), scenarios_of(settings), settings["risk"]["acceptable_risk"]
        )
    for stock in series:
        stock["answers"] = three_answers(stock, settings)
    return {
        "stocks": stocks,
        "series": series,
        "esus": esus,
        "esu_numbers": {esu["name"]: esu["number"] for esu in esus},
        "findings": findings,
        "has_pages": has_pages,
        "is_extract": len(names) < len(members),
        "tally": tally_of(stocks),
        "has_answers": any(stock["recent_abundance"] is not None for stock in stocks),
        "record": track_record_sentences(connection, run["run_id"]),
        "rapid": rapid_contents(connection, run, settings, series),
        "worst_esus": sorted(esus, key=_esu_urgency),
        "worst_stocks": (worst := sorted(stocks, key=urgency)),
        "worrying": [each for each in worst if each["is_concern"] or each["status"] in ("declining", "no_recent_fish")],
        "change": change_since(connection, run, choice.since, set(names) if choice.esus else None),
    }


def _link(series: list[PageStock], esu_numbers: dict[str, int]) -> None:
    """Each to its ESU, its twin, and its population or surveys."""
    by_id: dict[int | None, PageStock] = {stock["stock_id"]: stock for stock in series}
    for stock in series:
        stock["esu_number"] = esu_numbers[stock["esu"]]
        stock["twin"], stock["whole"] = by_id.get(stock["same_fish_as"]), by_id.get(stock["survey_of"])
        stock["verdict_of"] = {(row["rule_set"], row["rule"]): row for row in stock["criteria"]}
        for way in stock["alternatives"]:
            stock["verdict_of"][way["rule_set"], way["rule"]]["ways"].append(way)
        for survey in stock["surveys"]:
            survey["series"] = by_id[survey["member_id"]]
            stock["findings"] += survey["series"]["findings"]


def _add_details(
    connection: Connection,
    run: Row,
    settings: Row,
    stocks: list[PageStock],
    esus: list[str],
    long_window: str,
    findings: list[Row],
) -> None:
    scope = {"run_id": run["run_id"], "esus": esus}
    parameters: dict[str, Row] = {
        "counts": scope | {"load_id": run["load_id"], "last_year": last_year(run)},
        **dict.fromkeys(("surveys", "categories"), scope),
        "moving": scope | {"method": "kalman_reml" if settings["windows"].get("moving_generations") else None},
        **dict.fromkeys(("risks", "indicators", "alternatives", "forecasts"), scope),
        **dict.fromkeys(("estimates", "support"), scope | {"window_name": stocks[0]["window_name"]}),
        **dict.fromkeys(("smoothed", "bands", "trends", "productivity"), scope | {"window_name": long_window}),
    }
    details = {name: rows(connection, f"report.{name}", **given) if esus else [] for name, given in parameters.items()}
    verdicts = cast(list[Row], verdict_rows(connection, run["run_id"], esus)) if esus else []
    details["criteria"] = _as_defined(verdicts, settings["criteria"]["definitions"])
    for name, found in (details | {"findings": findings}).items():
        of_stock = _by("stock_id", found)
        for stock in stocks:
            cast(Row, stock)[name] = of_stock[stock["stock_id"]]
    results = stock_recruit_results(connection, run["run_id"], settings, esus) if esus else {}
    for stock in stocks:
        stock["stock_recruit"] = results.get(stock["stock_id"])


def _as_defined(verdicts: list[Row], rule_sets: list[Row]) -> list[Row]:
    """In the order of their rules, each with the quantity that it tests and its limit."""
    rules = {(each["name"], rule["name"]): rule for each in rule_sets for rule in each["rules"]}
    places = {key: place for place, key in enumerate(rules)}
    for row in verdicts:
        key = row["rule_set"], row["rule"]
        key = key if key in rules else (key[0], key[1].rpartition("_e")[0])  # less its hatchery effectiveness
        rule = rules[key]
        limit = rule["at_most"] if rule["at_least"] is None else rule["at_least"]
        row.update(place=places[key], quantity=rule["quantity"], limit=limit, ways=[])
    return sorted(verdicts, key=lambda row: row["place"])


def _esu(number: int, name: str, stocks: list[PageStock]) -> Row:
    # Populations have no review tables, so their surveys stand in.
    reviewed = [each for stock in stocks for each in [survey["series"] for survey in stock["surveys"]] or [stock]]
    counted = [band for stock in reviewed for band in stock["bands"] if band["raw_total"] is not None]
    bands = sorted({(band["start_year"], band["end_year"]) for band in counted})[-_BANDS_SHOWN:]
    rules: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for stock in reviewed:
        without_wild = [row["year"] for row in stock["counts"] if row["wild"] == 0]
        for band in stock["bands"]:
            band["n_wild_zeros"] = sum(band["start_year"] <= year <= band["end_year"] for year in without_wild)
        stock["band_from"] = {band["start_year"]: band for band in stock["bands"]}
    for stock in stocks:
        for row in stock["criteria"]:
            rules[row["rule_set"]][row["rule"]] = row["description"]
    years = [row["year"] for stock in stocks for row in stock["counts"]]
    return {
        "number": number,
        "name": name,
        "stocks": stocks,
        "worst_first": sorted(stocks, key=urgency),
        "years": (min(years), max(years)) if years else None,
        "tally": tally_of(stocks),
        "bands": bands,
        "reviewed": [each for each in reviewed if not (each["whole"] and bands and each["last_year"] < bands[0][0])],
        "rules": rules,
        "decided": {row["rule_set"] for stock in stocks for row in stock["criteria"] if row["is_concern"] is not None},
    }


def _without_repeats(found: list[Row], stocks: list[PageStock]) -> list[Row]:
    """A major population group that is the whole ESU would only repeat it, apart from its random draws."""
    is_one_group = len({stock["mpg"] for stock in stocks}) == 1
    return [row for row in found if not (is_one_group and row.get("level") == "mpg")]


def _esu_urgency(esu: Row) -> tuple[float, ...]:
    """By how much of its baseline the median stock has left, then by the share of stocks that are of concern."""
    tally = esu["tally"]
    left = math.inf if tally.median_share is None else tally.median_share
    return left, -tally.of_concern / tally.stocks, *urgency(esu["worst_first"][0])

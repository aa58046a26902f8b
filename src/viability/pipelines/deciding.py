"""A decision as a user asks for it, checked against the counts and the newest review."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cache, cached_property

from viability._base.errors import ViabilityError
from viability._base.rows import Row
from viability._base.text import is_invisible, stock_label
from viability.model.decisions import KINDS, OPTIONS, About, subject_words
from viability.model.identity import LEVELS, subject_of
from viability.model.tables import UNDETERMINED
from viability.pipelines.repeats import Others, refuse_a_repeat, still_in_force_lines
from viability.report.review.reading import Review, required_review
from viability.store.guard import COUNTS, REVIEW, Guard
from viability.store.runs import find_run
from viability.store.statements import Connection, rows

_CHOICES_SHOWN = 12


@dataclass(frozen=True)
class Request:
    kind: str
    name: str
    """Of a stock, population or group; or the number of the decision to revoke."""
    reason: str
    esu: str = ""
    run_timing: str = ""
    level: str = ""
    place: str = ""
    """Its file and row, if it comes from a table."""
    bare_name: str = ""
    """The name without a table's footnote marks, for when nothing has it as written."""
    options: Row = field(default_factory=dict)
    """Those of its kind, such as a year or a rating."""

    @classmethod
    def of(cls, given: Row) -> "Request":
        own = {name: value for name, value in given.items() if name in cls.__dataclass_fields__}
        return cls(**own, options={name: given.get(name, "") for name in OPTIONS})


@cache  # every name is compared with each row of a table
def _plain(text: object) -> str:
    return " ".join(str(text).casefold().split())


def _described(subject: Row) -> str:
    within = subject["esu"] if subject["level"] != "esu" else ""
    known_by = subject.get("stock_id") or subject.get("population_id")
    return ", ".join(filter(None, [subject_words(subject), within])) + (
        f" ({subject['level']} {known_by})" if known_by else f" ({subject['level']})"
    )


def _one(request: Request, subjects: Sequence[tuple[Row, Sequence[object]]], noun: str) -> Row:
    """The one subject that the request names. Only a whole name will do, since a decision is on the record."""
    wanted = _plain(request.name)
    allowed = [
        (subject, list(map(_plain, names)))
        for subject, names in subjects
        if _plain(request.esu) in _plain(subject["esu"])
        and _plain(request.run_timing) in _plain(subject.get("run_timing") or "")
        and request.level in ("", subject["level"])
    ]
    found = [subject for subject, names in allowed if wanted in names]
    if not found and request.bare_name:
        found = [subject for subject, names in allowed if _plain(request.bare_name) in names]
    if len(found) == 1:
        return found[0]
    close = get_close_matches(wanted, {names[0] for _, names in allowed}, 5, 0.5)
    choices = (
        found
        or [each for each, names in allowed if wanted in names[0]]
        or [each for each, names in allowed if names[0] in close]
    )
    listed = "".join(
        f"\n  {_described(each)}" for each in (choices or [each for each, _ in allowed or subjects])[:_CHOICES_SHOWN]
    )
    if found:
        options = "--esu or --run-timing" if noun == "stock" else "--esu, --run-timing or --level"
        raise ViabilityError(
            f"'{request.name}' fits {len(found)} of these. Give a whole name, its number, {options}:{listed}"
        )
    raise ViabilityError(f"No {noun} is named '{request.name}'. Give the whole name of one, such as:{listed}")


def _span(asked: str) -> tuple[int, int]:
    if span := re.fullmatch(r"(\d{1,4})(?:\s*[-\u2010-\u2015]\s*(\d{1,4}))?", asked.strip()):
        first, last = int(span[1]), int(span[2] or span[1])
        # 1998-02 ends in 2002, but 2015-03 is likelier a month than a range that ends in 2103.
        if first >= 1000 and len(span[2] or "") == 2 and (last >= first % 100 or (last - first) % 100 <= 50):
            last = first + (last - first) % 100
        if first <= last:
            return first, last
    raise ViabilityError(f"'{asked}' is not a year. Give one such as 2019, or a range such as 1995-1999.")


class _Checker:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._in_force = {
            str(row["decision_id"]): row for row in rows(connection, "decisions.every") if row["is_in_force"]
        }
        self._others = Others(self._in_force.values())
        self._preferred: dict[int, int] = {}

    @cached_property
    def _stocks(self) -> list[tuple[Row, Sequence[object]]]:
        found = [row | {"level": "stock"} for row in rows(self._connection, "decisions.stocks")]
        return [
            (row, (row["stock"], row["stock_name"], stock_label(row["stock"], row["run_timing"]), row["stock_id"]))
            for row in found
        ]

    @cached_property
    def _review(self) -> Review:
        return required_review(self._connection, find_run(self._connection, None, "assessment"))

    def _subject(self, request: Request) -> Row:
        subjects: list[tuple[Row, Sequence[object]]] = []
        for each in self._review.populations:
            own = {name: dict(each)[name] for name in ("esu", "mpg", "population", "run_timing", "population_id")}
            names = (each["population"], stock_label(each["population"], each["run_timing"]), each["population_id"])
            subjects.append((own | {"level": "population"}, names))
        for (esu, mpg), group in self._review.groups.items():
            subjects.append(({"level": group["level"], "esu": esu, "mpg": mpg}, (mpg or esu,)))
        return _one(request, subjects, "population or group")

    def _stock(self, request: Request) -> Row:
        stock = _one(request, self._stocks, "stock")
        names = {name: stock[name] for name in ("level", "esu", "mpg", "stock", "run_timing", "stock_id")}
        return names | {"population": stock["stock_name"]}

    def _exclude(self, request: Request, subject: Row) -> Row:
        stock = next(each for each, _ in self._stocks if each["stock_id"] == subject["stock_id"])
        asked = request.options["year"]
        first, last = _span(asked) if asked else (None, None)
        counts = zip(stock["years"], stock["counts"], strict=True)
        ground = {year: count for year, count in counts if (first or year) <= year <= (last or year)}
        if not ground:
            raise ViabilityError(
                f"{_described(stock)} has no count in {asked}. "
                f"Its counts are of {stock['years'][0]}-{stock['years'][-1]}."
            )
        years = "all" if first is None else str(first) if first == last else f"{first}-{last}"
        return {"first_year": first, "last_year": last, "years": years, "ground": json.dumps(ground)}

    def _prefer(self, request: Request, stock: Row) -> Row:
        surveys = rows(
            self._connection, "diff.surveys", run_a=self._review.run["run_id"], run_b=self._review.run["run_id"]
        )
        populations = {row["member_id"]: row["population_id"] for row in surveys}
        if stock["stock_id"] not in populations:
            raise ViabilityError(
                f"{_described(stock)} is not one of several surveys of a population in the newest run, so there is "
                "nothing to prefer it to. If it is new, run `viability assess` first."
            )
        if self._preferred.setdefault(populations[stock["stock_id"]], stock["stock_id"]) != stock["stock_id"]:
            raise ViabilityError("An earlier row prefers another survey of this population. Keep one of the two.")
        return {}

    def _keep(self, request: Request, stock: Row) -> Row:
        run_id = self._review.run["run_id"]
        surveys = rows(self._connection, "diff.surveys", run_a=run_id, run_b=run_id)
        ids = {stock["stock_id"], *(row["population_id"] for row in surveys if row["member_id"] == stock["stock_id"])}
        is_left_out = ids & {each["population_id"] for each in self._review.left_out}
        if not is_left_out and not any(
            each["kind"] == "keep" and each["stock_id"] in ids for each in self._review.decisions
        ):
            raise ViabilityError(
                f"{_described(stock)} is not left out of the newest run as a twin or a container, so there is nothing "
                "to keep. If it is new, run `viability assess` first."
            )
        return {}

    def _override(self, request: Request, subject: Row) -> Row:
        plans = {plan.name: plan for plan in self._review.plans}
        if not plans:
            raise ViabilityError("The newest run has no ratings. Load goals, or give `viability assess` a --plan.")
        name = request.options["plan"] or (self._review.leading_plan(subject["level"]) or self._review.plans[0]).name
        if name not in plans:
            raise ViabilityError(f"The newest run has no plan '{name}'. Give one of: {', '.join(plans)}.")
        (written,) = (plan for plan in self._review.settings["review"]["definitions"] if plan["name"] == name)
        entries = written["ratings" if subject["level"] == "population" else "group_ratings"]
        ratings = [each["name"] for each in entries if each.get("level") in (None, subject["level"])]
        if subject_of(subject) not in plans[name].ratings:
            raise ViabilityError(
                f"The plan {name} gives no rating to {_described(subject)}, so there is none to override."
            )
        choices = {_plain(rating): rating for rating in (*ratings, UNDETERMINED)}
        if _plain(request.options["rating"]) not in choices:
            listed = ", ".join(f"'{rating}'" for rating in choices.values())
            raise ViabilityError(
                f"The plan {name} has no rating '{request.options['rating']}' at that level. Give one of: {listed}."
            )
        computed = plans[name].ratings[subject_of(subject)]
        return {
            "plan": name,
            "rating": choices[_plain(request.options["rating"])],
            "ground": computed["computed_rating"],
        }

    def _revoked(self, request: Request) -> Row:
        in_force = self._in_force
        if not (found := in_force.pop(request.bare_name or request.name.strip(), None)):
            choices = f"Those in force are {', '.join(in_force)}" if in_force else "None is in force"
            raise ViabilityError(
                f"Decision {request.name} is not in force. {choices}; `viability decide list` shows them."
            )
        self._others.like(found).remove(found)
        subject = ("level", "esu", "mpg", "population", "stock", "run_timing")
        return {name: found[name] for name in subject} | {"revokes": found["decision_id"]}

    def checked(self, request: Request) -> Row:
        if request.kind not in KINDS:
            raise ViabilityError(f"'{request.kind}' is no kind of decision. Give one of: {', '.join(KINDS)}.")
        kind = KINDS[request.kind]
        if is_invisible(request.reason):
            raise ViabilityError(f"The {'text' if kind.is_text else 'reason'} is blank. It must be given.")
        taken = {option.name for option in kind.options} | (
            {"level"} if kind.about == About.POPULATION_OR_GROUP else set()
        )
        for name, given in (request.options | {"level": request.level}).items():
            if given and name not in taken:
                raise ViabilityError(f"A decision to {kind.name} takes no {name}. Leave it blank.")
        if request.level not in ("", *LEVELS):
            raise ViabilityError(f"'{request.level}' is no level. Give one of: {', '.join(LEVELS)}.")
        finders = {About.STOCK: self._stock, About.POPULATION_OR_GROUP: self._subject, About.DECISION: self._revoked}
        subject = finders[kind.about](request)
        # A kind that needs checks or columns of its own has a method of its name.
        own: Row = getattr(self, f"_{kind.name}", lambda *_: {})(request, subject)
        decision = {"kind": kind.name, **subject, **own, "reason": request.reason.strip()}
        if kind.about != About.DECISION:
            refuse_a_repeat(decision, self._others)
            self._others.like(decision).append(decision)
        return decision


def checked_decisions(requests: Sequence[Request], connection: Connection) -> list[Row]:
    """As rows of analyst_decisions. Raises ViabilityError at the first that cannot stand."""
    checker, decisions = _Checker(connection), []
    for request in requests:
        try:
            decisions.append(checker.checked(request))
        except ViabilityError as error:
            if not request.place:
                raise
            raise ViabilityError(f"{request.place}: {error}\nNone of the table's decisions was recorded.") from None
    return decisions


def warnings_before(requests: Sequence[Request], connection: Connection) -> list[str]:
    """Check the counts and the review that the decisions rest on, and say what their revocations would leave."""
    Guard(connection).require_newest((*REVIEW, *COUNTS, "review_priors", "population_surveys"))
    if not any(each.kind == "revoke" for each in requests):
        return []
    revoked = {each["revokes"] for each in checked_decisions(requests, connection) if "revokes" in each}
    standing = [row for row in rows(connection, "decisions.every") if row["is_in_force"]]
    left = Others(each for each in standing if each["decision_id"] not in revoked)
    years = {row["stock_id"]: row["years"] for row in rows(connection, "decisions.stocks")}
    lines = (
        line
        for each in standing
        if each["decision_id"] in revoked
        for line in still_in_force_lines(each, years.get(each["stock_id"], ()), left)
    )
    return list(dict.fromkeys(lines))

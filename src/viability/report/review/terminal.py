"""The review as a table by ESU and group, one line for each population, that fits a terminal."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from viability._base.rows import Row
from viability._base.text import TERMINAL_WIDTH, counted, indented_table, printable, sentence, stock_label, wrapped
from viability.model.answers import GAIN_ENDS, PopulationRow
from viability.model.decisions import decision_in_full, subject_words
from viability.model.formats import size_words
from viability.model.identity import Subject, groups_of
from viability.model.notes import ALWAYS_FEW, ASSUMED_THRESHOLD, JOINT_TREND, counts_left_out
from viability.model.productivity import ProductivityBasis
from viability.model.tables import RatingRow
from viability.report.review import glossary, plan_words, summary, words
from viability.report.review.columns import TERMINAL, population_table
from viability.report.review.decisions import decisions_on, decisions_on_group
from viability.report.review.reading import PlanResults, Review
from viability.report.review.recovery import REPLACES, WOULD_TAKE
from viability.report.review.total_words import title_of, total_words
from viability.store.runs import lacking_words, lacks_evidence

_NARROWEST_NAME = 22


def review_lines(review: Review) -> Iterator[str]:
    populations = review.populations
    yield from wrapped(f"The review of {review.name}, {words.age_words(review, populations)}")
    for esu, members in groupby(populations, lambda each: each["esu"]):
        yield ""
        yield from _esu_lines(review, esu, list(members))
    for total in (each for each in review.further_totals if each.years):
        yield from ("", *wrapped(f"{title_of(total)}. {total_words(review, total)}"))
        for title, text in words.plan_answers(review, total.key):
            yield from wrapped(f"{title}. {text}")
    yield ""
    for paragraph in _key(review):
        yield from wrapped(paragraph)
    yield ""
    if review.plans:
        yield from wrapped(summary.plan_sentences(review, populations))
    for decision in (each for each in review.decisions if each["another_look"]):
        on = f"Decision {decision['decision_id']}, on {subject_words(decision)}"
        yield from wrapped(f"{on}, needs another look: {decision['another_look']}.")
    yield from wrapped(f"{words.tally_words(populations)}. {words.trends_sentence(populations)}")


def _leading_words(review: Review, level: str, subject: Subject) -> str:
    return words.rating_words(plan, words.rated_as(plan, subject)) if (plan := review.leading_plan(level)) else ""


def _esu_lines(review: Review, esu: str, members: list[PopulationRow]) -> Iterator[str]:
    yield from wrapped(f"{esu or 'No ESU'}. {words.tally_words(members)}.")
    for plan in review.plans if esu else ():
        if plan.ratings.get(subject := words.rated_as(plan, (esu, ""))):
            text = words.rating_words(plan, subject)
            yield from wrapped(f"{plan.title}. {text}" if len(review.plans) > 1 else text)
        elif (measured := plan_words.plan_table(plan, {(esu, ""): "The whole ESU"})).rows:
            yield from (*wrapped(f"{plan.title}:"), *indented_table(*measured.as_text("")))
    if total := review.total_of(esu):
        yield from wrapped(total_words(review, total))
    members = sorted(members, key=lambda each: (not each["mpg"], each["mpg"], words.urgency(each)))
    table = population_table(TERMINAL, review, members)
    cells = [table.titles, *(list(map(printable, table.cells(each))) for each in members)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    names = ["Population", *(printable(words.name_of(each)) for each in members)]
    marks = [" ", *("!" if each["is_concern"] else " " for each in members)]
    spare = TERMINAL_WIDTH - 4 - sum(width + 2 for width in widths[:-1])

    def n_broken(room: int) -> int:
        return sum((len(name) > room) + (room + len(own[-1]) > spare) for name, own in zip(names, cells, strict=True))

    longest = min(max(map(len, names)), max(spare - len(cells[0][-1]), _NARROWEST_NAME))
    room = min(range(longest, len(names[0]) - 1, -1), key=n_broken)

    def lines(row: int) -> Iterator[str]:
        """A name that is too long stands above its figures, and a last cell that is stands below."""
        *aligned, last = (
            cell.rjust(width) if column.is_number else cell.ljust(width)
            for cell, width, column in zip(cells[row], widths, table.columns, strict=True)
        )
        yield from wrapped(names[row], 2) if len(names[row]) > room else ()
        start = "  ".join([f"{marks[row]} {names[row] if len(names[row]) <= room else '':{room}}", *aligned])
        whole = f"{start}  {last}".rstrip()
        yield from [whole] if len(whole) <= TERMINAL_WIDTH else [start.rstrip(), last.strip().rjust(TERMINAL_WIDTH)]

    yield from lines(0)
    has_groups = any(each["mpg"] for each in members)
    for row, each in enumerate(members, 1):
        if has_groups and (row == 1 or each["mpg"] != members[row - 2]["mpg"]):
            rated = _leading_words(review, "mpg", (esu, each["mpg"])) if each["mpg"] else ""
            yield from wrapped(f"[{each['mpg'] or 'In no group'}] {rated}", 2)
        yield from lines(row)
    said: set[tuple[str, str]] = set()
    for each in members:
        if notes := [note["note"] for note in words.leading_notes(review, each) if not note["is_general"]]:
            said.update((words.name_of(each), note) for note in notes)
            yield from _hanging(f"{words.name_of(each)}: {'; '.join(notes)}.")
    for each in members:
        if (found := review.rating_of(each["population_id"])) and words.rating_marks(found):
            yield from _hanging(
                f"* {words.name_of(each)}. {_leading_words(review, 'population', each['population_id'])}"
            )
    for decision in (each for each in review.decisions if each["esu"] == esu):
        yield from _hanging(decision_in_full(decision))
    for out in (out for out in review.left_out if out["esu"] == esu):
        name = stock_label(out["population"], out["run_timing"])
        if (name, counts_left_out(out["reason"]).words) not in said:
            yield from _hanging(f"{name} is left out, as {out['reason']}.")


def _hanging(text: str) -> Iterator[str]:
    first, *rest = wrapped(text, 4)
    yield from (f"  - {first[4:]}", *rest)


def _shown_by(review: Review, plan: PlanResults) -> Iterator[RatingRow]:
    """Of a later plan, the table has only the ratings of ESUs and of further totals."""
    for each in plan.ratings.values():
        if each["level"] not in ("population", "mpg") or plan is review.leading_plan(each["level"]):
            yield each


def _key(review: Review) -> Iterator[str]:
    rules, populations = review.settings["review"], review.populations
    bases = {each["basis"] for each in populations if each["is_salmon"] or each["basis"] == "index"}
    if review.groups:
        yield glossary.ESU_SENTENCE
    marks = {
        "natural": "It is of natural-origin fish, which were born in the wild, unless it says otherwise.",
        "total": "Counts of any origin take in any hatchery fish.",
        "index": "An index follows a population, but is not its size.",
    }
    abundance = f"Abundance is the geometric mean of the last {rules['abundance_years']} years."
    yield " ".join([abundance, *(text for basis, text in marks.items() if basis in bases)])
    if any(each["share_of_goal"] is None and each["share_of_baseline"] is not None for each in populations):
        yield "A baseline is only where the counts start, so reaching it is no sign of health."
    if plan := review.leading_plan("population"):
        yield f"Ratings are by the plan '{plan.title}', and are no agency's official finding."
    for plan in (each for each in review.plans if each.ratings):
        yield (f"{plan.title}. " if review.plans[1:] else "") + plan_words.key_words(plan, _shown_by(review, plan))
    yield (
        f"The trend is over the last {rules['trend_years']} years, or three generations if longer, and is no forecast. "
        f"{summary.nearly_gone_sentence(review, ())} The risk is the chance of that within 25 years. "
        "A population marked ! is of concern."
    )
    general = Counter(
        note["note"]
        for notes in review.notes.values()
        for note in notes
        if note["kind"] in (JOINT_TREND.kind, ALWAYS_FEW.kind, ASSUMED_THRESHOLD.kind)
    )
    for note, number in general.items():
        yield f"For {'each of ' if number > 1 else ''}{counted(number, 'population')}, {note}."
    if lacks_evidence(review.run):
        yield lacking_words(review.run)
    else:
        yield "`viability explain NAME` gives one population in full, and `viability status --evidence` other methods."


def answer_lines(review: Review, population: PopulationRow) -> Iterator[str]:
    answers = words.answers_of(review, population)
    of_goal = [each for each in answers if each.question == words.ENOUGH and population["goal"]]
    rated = words.plan_answers(review, population["population_id"])
    # Its group's rating stands under the plan that gave it.
    leader = review.leading_plan("esu")
    cut = next((n for n, each in enumerate(rated, 1) if leader and each.question == leader.title), len(rated))
    for answer in (*of_goal, *rated[:cut]):
        yield from (answer.question, *wrapped(answer.text, 2))
    esu, mpg = population["esu"], population["mpg"]
    for name, group in (("group, " + mpg, (esu, mpg)), ("ESU", (esu, "")))[not mpg :]:
        if text := _leading_words(review, "mpg" if group[1] else "esu", group):
            yield from wrapped(f"Its {name}. {text}", 2)
    for answer in (*rated[cut:], *(each for each in answers if each not in of_goal)):
        yield from (answer.question, *wrapped(answer.text, 2))
        if answer.question == REPLACES and population["productivity_basis"] == ProductivityBasis.NO_AGES:
            yield "  Load a table of them with --ages."
        if answer.question == WOULD_TAKE and (population["goal_multiple"] or 1) > 1:
            yield from wrapped(GAIN_ENDS, 2)
    if notes := words.notes_beside_ratings(review, population):
        yield "Notes"
        yield from (line for note in notes for line in _hanging(sentence(note["note"])))
    overrides = [
        each
        for group in groups_of(population)
        for each in decisions_on_group(review, *group)
        if each["kind"] == "override"
    ]
    if decisions := [*decisions_on(review, population), *overrides]:
        yield "The analyst's decisions"
        yield from (line for decision in decisions for line in _hanging(decision_in_full(decision)))


def series_lines(population: PopulationRow, years: list[Row]) -> Iterator[str]:
    def size(number: float | None) -> str:
        return "" if number is None else size_words(number, population["basis"] == "index").rjust(len("smoothed"))

    def remark(row: Row) -> str:
        marks = {"is_rescaled": "another survey's count, rescaled", "is_share_filled": "its wild share is filled in"}
        return "; ".join(text for name, text in marks.items() if row[name] and row["counted"] is not None)

    rows = [(str(row["year"]), size(row["counted"]), size(row["smoothed"]), remark(row)) for row in years]
    yield from ("", f"The review's series for {words.name_of(population)}")
    n_columns = 3 + any(row[-1] for row in rows)
    yield from indented_table(("year", " counted", "smoothed", "note")[:n_columns], [row[:n_columns] for row in rows])

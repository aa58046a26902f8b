"""The workbook to check, and its corrections coming back."""

import re
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import polars as pl
import pytest
from pypdf import PdfReader
from pytest import approx

from tests.support import entries
from tests.support.commands import ask, run_command
from tests.support.counts import stock
from tests.support.documents import through_libreoffice
from tests.support.workbooks import edit_counts, load_files, sheet_rows, sheet_values
from viability._base.errors import ViabilityError
from viability._base.jobs import one_by_one
from viability.assess import assess
from viability.report.page import Choice
from viability.report.workbook import write_workbook
from viability.store import loads
from viability.store.comparison import compare_run
from viability.store.database import Database
from viability.store.run_settings import stored_settings
from viability.store.runs import find_run

ANSWERS = {"Abundance": "abundance", "Share of goal": "share_of_goal", "Trend a year": "trend"}
ANSWERS |= {"Productivity": "productivity"}
AWKWARD = ("=1+1", "https://example.org/creek", "<r>Creek</r>")
YEARS = range(1996, 2020)


def region():
    """Alder has hatchery fish and ages, Birch a gap and a zero, Cycle a missed year, and Pink two lines."""
    noise = np.random.default_rng(1).lognormal(0, 0.25, (8, len(YEARS)))
    rows = []
    for own, name in zip(noise, ("Alder", "Birch", "Cycle", "Pink", *AWKWARD), strict=False):
        species = {"Cycle": "sockeye", "Pink": "pink"}.get(name, "coho")
        for year, factor in zip(YEARS, own, strict=True):
            count = round(400 * factor * ((300, 10, 1, 3)[year % 4] if name == "Cycle" else 1))
            count = {("Alder", 2018): 254, ("Birch", 2016): None, ("Birch", 2017): 0}.get((name, year), count)
            row = {"esu": f"North {species}", "stock": name, "species": species, "year": year, "count": count}
            row |= {"frac_wild": 0.8, "age_3": 0.9, "age_4": 0.1} if name == "Alder" else {}
            rows += [] if (name, year) == ("Cycle", 2017) else [row]
    return pl.DataFrame(rows, infer_schema_length=None)


def command(*arguments, code=0):
    output = run_command(arguments, code)
    return " ".join((output.out + output.err).split())


def corrected(count=281, reason="A redd was missed", out="back.xlsx", place=("Alder", 2018)):
    return edit_counts("sent.xlsx", out, {place: {"corrected_count": count, "correction_reason": reason}})


def alder():
    return ask("FROM counts WHERE stock = 'Alder' AND year = 2018").row(0, named=True)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(path := tmp_path_factory.mktemp("workbook"))
        entries.load(region(), pl.DataFrame({"population": ["Alder", "Birch"], "goal": [500, 800]}))
        entries.add_run()
        command("report", "--out", "sent.xlsx")
    return path


@pytest.fixture
def sent(made, folder):
    shutil.copytree(made, folder, dirs_exist_ok=True)
    return Path("sent.xlsx")


def largest_difference(path, database):
    """Of the formulas from the run's answers and totals."""
    (book := openpyxl.load_workbook(path)).save(bare := "bare.xlsx")
    assert not any(row["Abundance"] for row in sheet_values(openpyxl.load_workbook(bare, data_only=True), "Answers"))
    worked, saved = (openpyxl.load_workbook(each, data_only=True) for each in (through_libreoffice(bare), path))
    stored = {(row["esu"], row["population"]): row for row in ask("FROM answers.populations", database).to_dicts()}
    pairs = []
    for written, *values in zip(*(sheet_values(each, "Answers") for each in (book, worked, saved)), strict=True):
        row = stored.pop((written["ESU"], written["Population"]))
        for title, name in ANSWERS.items():
            assert (written[title] or " ")[0] == (" " if row[name] is None else "=")
            pairs += [(each[title], row[name]) for each in values if row[name] is not None]
    assert not stored
    totals = {(row["esu"], row["name"], row["year"]): row for row in ask("FROM answers.totals", database).to_dicts()}
    for written, again in zip(sheet_values(book, "Totals"), sheet_values(worked, "Totals"), strict=True):
        row = totals.pop((written["ESU"], written["Total of"], written["Year"]))
        assert isinstance(written["Total"], str) == (row["n_counted"] == row["n_members"])
        pairs += [] if row["total"] is None else [(again["Total"], row["total"])]
        assert ("leave it out" in (written["Remarks"] or "")) == (
            row["total"] is not None and row["share_filled"] > 0.5
        )
    assert not totals
    for written, again, first in zip(*(sheet_values(each, "Years") for each in (book, worked, saved)), strict=True):
        if (value := first["Value for the year"]) is not None:
            assert written["Value for the year"].startswith("=")
            pairs.append((again["Value for the year"], value))
    return max(abs(found - expected) for found, expected in pairs)


def test_the_formulas_give_the_snake_rivers_answers(shared, folder):
    files = shared / "data/review"
    Path("ages.csv").write_text("species,age_3,age_4,age_5\nChinook,0.1,0.6,0.3\nSteelhead,0.1,0.5,0.4\n")
    goals = {"goals": [str(files / "snake_goals.csv")], "goal": "cbp_low"}
    load_files(files / "snake_2024_counts.csv", **goals, ages=["ages.csv"], origin="natural")
    entries.add_run()
    command("report", "--out", "snake.xlsx")
    assert ask("SELECT count(productivity) FROM answers.populations").item() > 30
    assert largest_difference("snake.xlsx", "viability.duckdb") < 1e-9
    counts = sheet_values(openpyxl.load_workbook("snake.xlsx"), "Counts")
    assert sorted((row["Source row"], row["Count"]) for row in counts) == sorted(
        ask("SELECT source_row, count FROM counts").rows()
    )
    assert any("divided by 0.117 to match PIT-tag" in row["What we did with it"] for row in counts)


def test_the_formulas_follow_cycles_lines_zeros_and_wild_shares(sent):
    assert ask("SELECT cycle_years, abundance_start_year FROM answers.populations WHERE population = 'Cycle'").row(
        0
    ) == (4, 2013)
    assert largest_difference(sent, "viability.duckdb") < 1e-9


def test_a_share_is_never_shown_rounded_up_onto_a_limit(folder):
    shares = {"Alder": 496, "Birch": 499.9, "Cedar": 999.9, "Elm": 500}
    counts = pl.concat(stock(name, [count] * 6, species="Coho", frac_wild=1.0) for name, count in shares.items())
    entries.load(counts, pl.DataFrame({"population": list(shares), "goal": 1000}))
    entries.add_run()
    command("report", "--out", "a.xlsx")
    pages = (page.extract_text() for page in PdfReader(through_libreoffice("a.xlsx", "pdf")).pages)
    shown = re.findall(r"<?\d[\d.]*%", next(page for page in pages if "What is counted" in page))
    assert sorted(shown) == ["49.6%", "50.0%", "<100%", "<50%"]


def test_a_query_says_when_its_count_is_not_as_received(folder):
    counts = [400, 420, 380, 410, 390, 405, 395, 400, 410, 390, 400, 9000]
    other = [*counts[-2::-1], 8000]
    entries.load(pl.concat([stock("Alder", counts, frac_wild=0.5), stock("Birch", other, frac_wild=1.0)]))
    entries.add_run()
    command("report", "--out", "a.xlsx")
    queries = [
        row for row in sheet_values(openpyxl.load_workbook("a.xlsx"), "Queries") if "one count" in row["Our query"]
    ]
    assert {(row["Population"], "as received" in row["Our query"]) for row in queries} == {
        ("Alder", True),
        ("Birch", False),
    }


def test_names_stay_text(sent):
    book = openpyxl.load_workbook(sent)
    for name in ("Counts", "Answers", "Years"):
        cells = {row["Population"].value: row["Population"] for row in sheet_rows(book, name)}
        assert [(cells[each].data_type, cells[each].hyperlink) for each in AWKWARD] == [("s", None)] * 3


def test_it_names_its_run_and_says_what_was_left_out(sent):
    command("decide", "exclude", "Alder", "--year", 2005, "--reason", "The weir washed out")
    entries.add_run()
    command("report", "--out", sent)
    book = openpyxl.load_workbook(sent)
    about = " ".join(cell.value or "" for (cell,) in book["About"])
    assert "run 2," in about and "nobody has signed" in about
    command("verify", "--digest", re.search("[0-9a-f]{64}", about)[0])
    assert ask("SELECT digest FROM runs WHERE run_id = 2").item() in about
    uses = {(row["Population"], row["Year"]): row["What we did with it"] for row in sheet_values(book, "Counts")}
    assert uses["Alder", 2005] == 'Left out by the analyst, in decision 1. Reason: "The weir washed out"'
    assert uses["Alder", 2006] == "Used, multiplied by a wild share of 0.8."
    assert any(row["Population"] == "Birch" and "gap" in row["Our query"] for row in sheet_values(book, "Queries"))


def test_a_narrowed_workbook_has_no_other_populations_counts(sent):
    chosen = frozenset(ask("SELECT population_id FROM answers.populations WHERE population = 'Birch'").to_series())
    book = openpyxl.load_workbook(write_workbook(entries.DATABASE, Choice(population_ids=chosen), sent))
    for name in ("Counts", "Queries", "Answers", "Years"):
        assert {row["Population"] for row in sheet_values(book, name)} == {"Birch"}
    assert {(row["Total of"], type(row["Total"])) for row in sheet_values(book, "Totals")} <= {
        ("North coho", float),
        ("North coho", int),
    }


def test_only_an_untouched_workbook_of_ours_is_overwritten(sent):
    command("report", "--out", sent)
    openpyxl.Workbook().save("theirs.xlsx")
    for path in (Path(corrected()), Path("theirs.xlsx")):
        before = path.read_bytes()
        assert "so it is left as it is" in command("report", "--out", path, code=1)
        assert path.read_bytes() == before


def test_a_correction_comes_back_through_libreoffice(sent):
    book = openpyxl.load_workbook(corrected("281"))  # as text, which a paste can leave
    rows = list(book["Counts"].iter_rows(min_row=2))
    for row, values in zip(rows, [[(cell.value, cell.data_type) for cell in row] for row in rows[::-1]], strict=True):
        for cell, (value, kind) in zip(row, values, strict=True):  # sorted the other way, and filtered
            cell.value, cell.data_type = value, kind
        book["Counts"].row_dimensions[row[0].row].hidden = row[3].value > 2010
    book.save("back.xlsx")
    back, before = through_libreoffice("back.xlsx"), alder()

    assert "Would load: 1 count of 1 stock (0 new, 1 revised)" in command("load", back, "--dry-run")
    assert alder() == before
    assert 'Alder, 2018: 254 becomes 281. Reason: "A redd was missed"' in load_files(back)
    changed = {name for name, value in alder().items() if value != before[name]}
    assert changed == {"count", "load_id", "source_file", "sheet", "source_row", "source_column"}
    assert ask("SELECT count FROM counts WHERE load_id = 2").rows() == [(281,)]
    assert "already in the database" in load_files(back)

    entries.add_run()
    said = command("diff", 1, 2)
    assert 'the count of 2018 was corrected ("A redd was missed")' in said
    assert "Alder 2018 A redd was missed" in said
    shown = {row["Population"]: row for row in sheet_values(openpyxl.load_workbook(back, data_only=True), "Answers")}
    abundance = ask("SELECT abundance FROM answers.populations WHERE population = 'Alder'").item()
    assert shown["Alder"]["Abundance"] == approx(abundance, rel=1e-12)

    command("report", "--out", sent)
    uses = [row["What we did with it"] for row in sheet_values(openpyxl.load_workbook(sent), "Counts")]
    assert sum('It was corrected from 254. Reason: "A redd was missed"' in each for each in uses) == 1

    command("verify")
    command("export", 2, "--out", "bundle")
    exported = pl.read_csv("bundle/tables/corrected_counts.csv")
    assert exported["old_count", "corrected_count", "correction_reason"].rows() == [(254, 281, "A redd was missed")]
    with entries.DATABASE.reading() as connection:
        run = find_run(connection, "2")
    data = loads.read_data(entries.DATABASE, run["load_id"])
    parts = assess(data.as_loaded, stored_settings(run), one_by_one, goals=data.goals, decisions=data.decisions)
    assert {(each.n_unlike, each.largest) for each in compare_run(entries.DATABASE, run, parts)} == {(0, 0)}


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"corrected_count": 281}, "is corrected to 281 with no reason. Say why"),
        ({"corrected_count": "1,281", "correction_reason": "Recount"}, "'1,281' is not a number of zero or more. Type"),
        ({"corrected_count": -4, "correction_reason": "Recount"}, "'-4' is not a number of zero or more"),
        ({"Count": 281}, "its count is 281, but was 254 when the workbook was written. Put that back"),
        ({"Population": "Birch", "corrected_count": 9, "correction_reason": "Recount"}, "it is a count of 'Alder'"),
        ({"Year": 2017}, "its year is 2017, but was 2018"),
        ({"Wild share": 0.7}, "its wild share is 0.7, but was 0.8"),
        ({"viability_key": None}, "it is not known which count it is"),
    ],
)
def test_a_faulty_row_is_refused_by_its_place(sent, cells, cause):
    rows = sheet_rows(openpyxl.load_workbook(sent), "Counts")
    number = next(row["Year"].row for row in rows if (row["Population"].value, row["Year"].value) == ("Alder", 2018))
    with pytest.raises(ViabilityError, match=f"^back.xlsx, sheet Counts, row {number}: .*{cause}"):
        load_files(edit_counts(sent, "back.xlsx", {("Alder", 2018): cells}))


def test_a_workbook_that_is_no_longer_whole_is_not_read_as_counts(sent):
    book = openpyxl.load_workbook(corrected())
    pl.DataFrame(sheet_values(book, "Counts"), infer_schema_length=None).write_csv("back.csv")
    book["Counts"].delete_cols(12)
    book.save("back.xlsx")
    with pytest.raises(ViabilityError, match="has lost its column 'viability_key'"):
        load_files("back.xlsx")
    with pytest.raises(ViabilityError, match="Load the workbook itself"):
        load_files("back.csv")


def test_a_remark_is_passed_on_and_changes_nothing(sent):
    said = load_files(corrected(None, "Ask the hatchery"))
    assert 'changes nothing. It says: "Ask the hatchery"' in said and "No count was changed." in said
    assert ask("FROM loads").height == 1


def test_a_count_that_has_changed_since_is_refused(sent):
    entries.load(region().with_columns(pl.col("count").replace(254, 260)))
    with pytest.raises(ViabilityError, match="was 254 when the workbook was written, and has since become 260"):
        load_files(corrected(), overwrite=True)
    assert "(0 new, 1 revised)" in load_files(corrected(0, place=("Birch", 2019)))


def test_corrections_that_cannot_be_applied_are_refused(sent):
    back = corrected()
    with pytest.raises(ViabilityError, match=r"other\.xlsx, .* to 290, but back\.xlsx, .* to 281"):
        load_files(back, corrected(290, out="other.xlsx"))
    with pytest.raises(ViabilityError, match="Leave out --replace"):
        load_files(back, replace=True)
    with pytest.raises(ViabilityError, match="Load the files of counts first"):
        load_files(back, "counts.csv")
    with pytest.raises(ViabilityError, match="not in this database"):
        load_files(back, database=Database(Path("other.duckdb")))


def test_a_workbook_may_come_back_again_with_more(sent):
    load_files(corrected())
    more = {("Birch", 2019): {"corrected_count": 7, "correction_reason": "Typo"}}
    said = load_files(edit_counts("back.xlsx", "back.xlsx", more))
    assert "Alder, 2018: is 281 already." in said and "(0 new, 1 revised)" in said


def test_a_later_load_may_not_undo_a_correction_unless_told_to(sent):
    load_files(corrected())
    next_year = region().filter(stock="Alder", year=2019).with_columns(year=pl.lit(2020, pl.Int64))
    later = pl.concat([region(), next_year])
    for replace in (False, True):
        with pytest.raises(
            ViabilityError, match=r"counts\.csv, row 24: would bring back 254 .* missed\"\n.*--overwrite"
        ):
            entries.load(later, replace=replace)
    entries.load(later.with_columns(pl.col("count").replace(254, 281)))
    entries.add_run()
    assert "A redd was missed" in command("diff", 1, 2)
    entries.load(later, overwrite=True)
    assert alder()["count"] == 254


def test_a_withdrawn_correction_binds_nothing(sent):
    load_files(corrected())
    command("withdraw", 2)
    assert alder()["count"] == 254
    entries.load(region().with_columns(pl.col("count").replace(254, 260)))
    entries.load(region().filter(stock="Alder"))
    assert alder()["count"] == 254

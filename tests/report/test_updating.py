"""An edited document, brought up to a later run."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import docx
import polars as pl
import pytest
from docx.enum.text import WD_BREAK
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from tests.support.commands import ask, run_command
from tests.support.decisions import COUNTS, decide
from tests.support.documents import images_in, paragraph, table_under, text_of, through_libreoffice
from tests.support.entries import DATABASE, add_run, load
from tests.support.ooxml import schema_faults
from viability.report.chapter.destination import UNSEALED, parts_of, zipped
from viability.report.chapter.live.stale import Finder
from viability.report.chapter.word_text import set_paragraph
from viability.report.review.reading import read_review
from viability.store.runs import find_run

GOALS = pl.DataFrame({"population": ["Alder", "Birch", "Cedar"], "goal": 1000})
REVISED = COUNTS.with_columns(
    count=pl.when((pl.col("stock") == "Birch") & (pl.col("year") > 2015)).then(1500).otherwise("count")
)


def said(*arguments, code=0):
    result = run_command(["report", *arguments], code)
    return " ".join((result.out + result.err).split())


def abundance(name, run):
    query = f"SELECT abundance FROM answers.history WHERE population = '{name}' AND run_id = {run}"
    return f"{ask(query).item():,.0f}"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A chapter of run 1, and a run 2 in which Birch has risen past Cedar and its goal."""
    folder = tmp_path_factory.mktemp("updating")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        load(COUNTS, GOALS)
        add_run(["recovery_goals", "overfished"])
        said("--out", "a.docx")
        load(REVISED)
        add_run(["recovery_goals", "overfished"])
    return folder


@pytest.fixture
def document(made, folder):
    shutil.copytree(made, folder, dirs_exist_ok=True)
    return docx.Document("a.docx")


def typed(*texts):
    own = docx.Document()
    for text in texts:
        own.add_paragraph(text)
    own.save("own.docx")


def test_what_people_did_survives_libreoffice_and_an_update_and_a_second_changes_nothing(document):
    then, now = abundance("Birch", 1), abundance("Birch", 2)
    trends = paragraph(document, "Trends", "Heading 2")
    ours = f"Birch had {then} natural spawners. The weir is {then} metres above tidewater, near Alder."
    document.add_comment(trends.insert_paragraph_before(ours).runs, "Is that so?", author="A reader")
    live = trends.insert_paragraph_before("It now has {{Birch: abun")
    live.add_run("dance}} fish.").italic = True
    row = next(row for table in document.tables for row in table.rows if row.cells[0].text == "Birch")
    document.add_comment(row.cells[2].paragraphs[0].runs, "On Birch's row", author="A reader")
    paragraph(document, "The ESU. ").add_run(" We disagree.")
    gone = paragraph(document, "North. ")._p
    gone.getparent().remove(gone)
    inserted = f'<w:ins {nsdecls("w")} w:id="900" w:author="A"><w:r><w:t>A tracked thought.</w:t></w:r></w:ins>'
    trends.insert_paragraph_before()._p.append(parse_xml(inserted))
    document.save("a.docx")
    before = through_libreoffice("a.docx").read_bytes()

    first = said("--update", "a.docx")
    after, text = docx.Document("a.docx"), text_of("a.docx")
    assert Path("a.before-run-2.docx").read_bytes() == before
    assert ours in text and f"It now has {now} fish." in text and "{{" not in text
    assert sorted(each.text for each in after.comments) == ["Is that so?", "On Birch's row"]
    assert after.element.xpath("//w:ins//w:t/text()") == ["A tracked thought."]
    rows = table_under(after, "abundance against goals")
    assert list(rows) == ["Cedar", "Birch", "Alder"] and rows["Birch"]["Abundance"] == now != then
    assert after.element.xpath("//w:tr[.//w:commentReference]/w:tc[1]//w:t/text()") == ["Birch"]
    assert len(images_in("a.docx")) == len(after.inline_shapes) and not images_in("a.docx") & images_in(
        "a.before-run-2.docx"
    )
    assert "Run 2, draft" in after.sections[0].footer.paragraphs[-1].text
    assert "Birch" in table_under(after, "Changes since run 1")
    numbers = [each.text.split(".")[0] for each in after.paragraphs if each.text.startswith("Table ")]
    assert numbers == [f"Table {number + 1}" for number in range(len(after.tables))]
    assert "We disagree." in text and "North. It is rated" not in text
    assert 'covers them: the paragraph "The ESU. It is rated' in text
    assert 'no sign-off covers them: - The paragraph "The ESU.' in first
    assert f'"Birch had {then} natural spawners." The abundance for Birch was {then} and is now {now}.' in first
    assert "tidewater" not in first
    assert len(schema_faults("a.docx")) <= len(schema_faults("a.before-run-2.docx"))  # LibreOffice has some of its own

    updated = Path("a.docx").read_bytes()
    second = said("--update", "a.docx")
    assert "already up to date" in second and f"Birch had {then}" in second
    assert Path("a.docx").read_bytes() == updated and len(list(Path().glob("a.before*"))) == 1


def test_an_untouched_chapter_comes_to_say_what_a_new_one_does(document):
    def body(path):
        found = docx.Document(path).element.xpath("//w:p[not(w:hyperlink)]")
        return sorted("".join(each.xpath(".//w:t/text()")) for each in found)

    decide("note", "Alder", reason="{{Birch: abundance}} {{7*7}}")
    add_run()
    said("--out", "new.docx")
    assert "edited" not in said("--update", "a.docx")
    assert body("a.docx") == body("new.docx") and images_in("a.docx") == images_in("new.docx")
    assert "already up to date" in said("--update", "a.docx")
    assert '"{{Birch: abundance}} {{7*7}}"' in text_of("a.docx")


def test_placeholders_in_any_document_follow_the_run(document):
    typed(
        "{{Birch: share of goal}} of its goal; {{North: of concern}} of concern; {{birch: Count in 2019}}.",
        "{{table: populations, Coast, abundance, mean_3, rating}}",
        "{{figure: total, Coast}}",
        "{{sign-off}}",
    )
    said("--update", "own.docx", "--run", "1")
    assert table_under(docx.Document("own.docx"), "Coast")["Birch"]["Abundance"] == abundance("Birch", 1)
    pictures = images_in("own.docx")
    said("--update", "own.docx")
    birch = ask("FROM answers.populations WHERE population = 'Birch'").row(0, named=True)
    text = text_of("own.docx")
    assert text.startswith(f"{birch['share_of_goal']:.0%} of its goal; 0 of concern; 1,500.\nTable 1.")
    assert table_under(docx.Document("own.docx"), "Coast")["Birch"] == {
        "Population": "Birch",
        "Abundance": abundance("Birch", 2),
        "Three-year geometric mean": "1,500",
        "Rating": birch["rating"],
    }
    assert len(images_in("own.docx")) == 1 and images_in("own.docx") != pictures
    assert ask("SELECT digest FROM runs WHERE run_id = 2").item() in text
    assert schema_faults("own.docx") == []

    add_run()  # without the plan whose measure the table names
    assert "no longer gives these parts" in said("--update", "own.docx")
    assert "nor any sign-off covers them: the table" in text_of("own.docx")


def test_an_unknown_name_is_refused_with_the_nearest_and_nothing_is_run(document):
    typed(
        "{{Brich: abundance}} {{Birch: abundence}} {{7*7}}", "See {{table: trends, Coast}}", "{{figure: totl, Coast}}"
    )
    before = Path("own.docx").read_bytes()
    error = said("--update", "own.docx", code=1)
    for words in ("5 placeholders", "nearest is 'Birch'", "nearest is 'abundance'", "nearest is 'total'", "of its own"):
        assert words in error
    assert Path("own.docx").read_bytes() == before and not list(Path().glob("own.*.docx"))


def test_a_file_that_cannot_be_updated_gets_a_clear_error(document):
    parts = parts_of(Path("a.docx").read_bytes())
    Path("text.docx").write_text("hello")
    Path("broken.docx").write_bytes(zipped(parts | {"word/document.xml": b"<w:"}))
    Path("scrubbed.docx").write_bytes(
        zipped({name: b"<none/>" if b"urn:viability" in part else part for name, part in parts.items()})
    )
    typed("No placeholder")
    earlier = docx.Document()
    earlier.core_properties.identifier = UNSEALED + "0" * 64
    earlier.save("earlier.docx")
    for name, lock in (("word.docx", "~$word.docx"), ("libre.docx", ".~lock.libre.docx#")):
        shutil.copy("a.docx", name)
        Path(lock).touch()
    for name, message in {
        "absent.docx": "cannot be read",
        "counts.csv": "ends in .docx",
        "text.docx": "is not a Word document",
        "broken.docx": "is not a Word document",
        "scrubbed.docx": "its record of them is gone",
        "own.docx": "has nothing to update",
        "earlier.docx": "Write a new chapter with",
        "word.docx": "is open in a word processor",
        "libre.docx": "is open in a word processor",
    }.items():
        assert f"{name}: " in (error := said("--update", name, code=1)) and message in error
    assert "takes no --esu" in said("--update", "a.docx", "--esu", "Coast", code=2)
    Path("viability.duckdb").unlink()
    load(REVISED)
    add_run()
    assert "that this database does not have" in said("--update", "a.docx", code=1)


@pytest.mark.parametrize("n_moves", [0, 1])
def test_a_kill_at_any_move_of_a_file_loses_nothing(folder, n_moves):
    Path("a.docx").write_bytes(b"weeks of work")
    script = f"""
import os, sys
from pathlib import Path
from viability.report.chapter.live.file import replace_keeping
moves = []
sys.addaudithook(lambda event, _: event == "os.rename" and (moves.append(1) or len(moves) > {n_moves}) and os._exit(9))
replace_keeping(Path("a.docx"), b"weeks of work", b"new", 2)
"""
    assert subprocess.run([sys.executable, "-c", script], env=os.environ, check=False).returncode == 9
    assert {path.read_bytes() for path in Path().glob("*.docx")} == {b"weeks of work"}
    assert len(list(Path().glob("*.docx"))) == 1 + n_moves


def test_parts_that_lost_their_bookmarks_are_not_taken_for_deleted(document):
    caption = next(each for each in document.paragraphs if "abundance against goals" in each.text)
    table = next(each for each in document.tables if each._tbl is caption._p.getnext())
    table.cell(0, 0).text = "Stock"
    summary = paragraph(document, "Of 3 populations")
    summary.text = summary.text  # as pasting it as plain text would
    paragraph(document, "Trends", "Heading 2").add_run(" to {{Birch: last year}}")
    paragraph(document, "Ratings", "Heading 2").text = "How they stand"
    footer = document.add_section().footer
    footer.is_linked_to_previous, footer.paragraphs[0].text = False, "Run 1, draft"
    document.save("a.docx")
    told, text = said("--update", "a.docx"), text_of("a.docx")
    assert 'covers them: - The table "Coast: abundance against goals."' in told
    assert "Of 3 populations, none is of concern" in text and "Trends to 2019" in text
    assert "update the table of contents" in told and "have new numbers" in told
    footers = [each.footer.paragraphs[0].text for each in docx.Document("a.docx").sections]
    assert [each[:12] for each in footers] == ["Run 2, draft"] * 2


def test_nothing_of_peoples_goes_with_a_part_that_is_removed(document):
    citation = '<w:fldSimple {} w:instr="CITATION Smith"><w:r><w:t>(Smith 2020)</w:t></w:r></w:fldSimple>'
    add_run()  # without the plan whose table this is
    next(each for each in document.paragraphs if "populations under the plan 'Overfished" in each.text)._p.append(
        parse_xml(citation.format(nsdecls("w")))
    )
    paragraph(document, "Trends", "Heading 2").insert_paragraph_before("{{table: groups, Coast}}").add_run().add_break(
        WD_BREAK.PAGE
    )
    document.save("a.docx")
    assert "no longer gives these parts" in said("--update", "a.docx")
    assert "(Smith 2020)" in text_of("a.docx") and "{{" not in text_of("a.docx")
    assert docx.Document("a.docx").element.xpath("//w:br[@w:type='page']")

    own = docx.Document()
    own.add_table(1, 1).cell(0, 0).text = "{{table: populations, Coast, abundance}}"
    own.save("own.docx")
    assert "in the main text" in said("--update", "own.docx", code=1)


def test_a_typed_table_outlives_a_change_of_its_caption(folder):
    load(COUNTS)
    add_run()
    typed("{{table: populations, North}}")
    said("--update", "own.docx")
    load(COUNTS, GOALS)
    add_run()
    said("--update", "own.docx")
    assert table_under(docx.Document("own.docx"), "against goals")["Birch"]["Goal"] == "1,000"


def test_a_trend_that_has_turned_is_listed_though_its_size_is_the_same(document):
    with DATABASE.reading() as connection:
        review = read_review(connection, find_run(connection, "2"))
    birch = next(each["population_id"] for each in review.populations if each["population"] == "Birch")
    finder = Finder(review, {(birch, "trend"): "\N{MINUS SIGN}3.0%"}, [{(birch, "trend"): "+3.0%"}])
    assert len(list(finder.stale_in("Birch is growing by 3.0% a year.", ""))) == 1


def test_new_words_do_not_take_the_bold_of_a_lead():
    own = docx.Document().add_paragraph()
    own.add_run("Birch. ").bold = True
    own.add_run("By one survey it is low.")
    set_paragraph(own._p, "Birch. It is of concern. By one survey it is low.")
    assert [run.text for run in own.runs] == ["Birch. ", "It is of concern. By one survey it is low."]

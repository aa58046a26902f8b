"""The Word document, read back with python-docx."""

import io
import shutil
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import docx
import pytest
from docx.enum.style import WD_STYLE_TYPE
from docx.shared import Mm, Pt

from tests.support.commands import ask, run_command
from tests.support.documents import text_of
from tests.support.manual import ROOT
from tests.support.ooxml import schema_faults
from viability._base.text import fish, stock_label
from viability.model import formats
from viability.report.chapter import drawing, figures, tables
from viability.report.chapter.contents import Esu, read_chapter
from viability.report.chapter.destination import parts_of, zipped
from viability.report.chapter.periods import mean_count, periods_of
from viability.report.records.choices import Choice
from viability.store.database import Database
from viability.store.runs import find_run

HOSTILE = "<w:b/>&amp; $\\frac{$ {0} 鮭\x01\ufffe"
WRITTEN = "<w:b/>&amp; $\\frac{$ {0} 鮭\\x01\\ufffe"


@pytest.fixture(scope="module")
def chapter(example_database):
    with Database(example_database).reading() as connection:
        return read_chapter(connection, find_run(connection, "1"), Choice())


@pytest.fixture(scope="module")
def written(example_database, tmp_path_factory):
    path = tmp_path_factory.mktemp("chapter") / "review.docx"
    run_command(["report", "--db", example_database, "--out", path], 0)
    return path


@pytest.fixture
def undrawn(monkeypatch, written):
    """Drawing takes most of the time."""
    png = next(part for name, part in parts_of(written.read_bytes()).items() if name.endswith(".png"))
    for name in ("draw_goals", "draw_panels"):
        monkeypatch.setattr(figures, name, lambda *_: png)


def cells_of(path):
    """By ESU and population, and then by column."""
    found = {}
    for table in docx.Document(path).tables:
        esu = table._tbl.xpath(".//w:tblCaption/@w:val")[0].partition(": ")[0]
        header, *rows = ([cell.text for cell in row.cells] for row in table.rows)
        for row in rows if header[0] == "Population" else ():
            own = found.setdefault((esu, row[0]), {})
            own |= {title: cell for title, cell in zip(header, row, strict=True) if cell != "n/a" and title not in own}
    return found


def test_its_figures_are_those_of_the_views(written, example_database):
    cells = cells_of(written)
    for each in ask("FROM answers.populations", example_database).iter_rows(named=True):
        shown = cells[each["esu"], stock_label(each["population"], each["run_timing"])]
        if each["last_year"] is None:
            assert (shown["Abundance"], shown["Rating"]) == ("no counts", each["rating"])
            continue
        if each["abundance"] is not None:
            last_period = [text for title, text in shown.items() if title[:4].isdecimal() and "%" not in text][-1]
            again = shown.get("Abundance if other") or last_period
            assert shown["Abundance"].partition(" (")[0] == again.partition(" (")[0] == formats.abundance_words(each)
        expected = {
            "Goal": fish(each["goal"]) if each["goal"] else "",
            "Share of goal": formats.share_words(each["share_of_goal"]),
            "Lately": formats.share_words(each["wild_share"]),
            "Trend": each["trend_label"],
            "A year": formats.yearly_words(each["trend"]).replace("-", "\N{MINUS SIGN}"),
            "25-year risk": formats.risk_words(each),
            "Of concern": "yes" if each["is_concern"] else "no",
        }
        assert {title: shown.get(title, "") for title in expected} == expected
        assert shown.get("Rating", "").startswith(each["rating"] or "")


def test_a_period_mean_is_the_abundance_over_the_same_years(chapter):
    plain = [
        each
        for esu in chapter.esus
        for each in esu.series
        if each.population["abundance"] and each.population["last_year"] - each.population["abundance_start_year"] == 4
    ]
    assert any(row["counted"] == 0 for each in plain for row in each.years[-5:])
    for each in plain:
        years = range(each.population["abundance_start_year"], each.population["last_year"] + 1)
        assert mean_count(chapter.review, each, years) == pytest.approx(each.population["abundance"], rel=1e-9)


def test_an_abundance_of_whole_cycles_stands_in_the_last_period_with_its_years(chapter):
    series = next(each for each in chapter.esus[0].series if each.population["abundance"])
    last = series.population["last_year"]
    cyclic = replace(series, population=series.population | {"abundance": 777, "abundance_start_year": last - 3})
    (table,) = tables.means_table(chapter.review, Esu("E", [cyclic]))
    assert table.rows[-1][-1] == f"777 ({last - 3}-{last})"
    assert "whole cycles" in table.note


def test_it_has_real_styles_fields_header_rows_and_alt_text(written, chapter):
    document = docx.Document(written)
    body, section = document.element.body, document.sections[0]
    styles = [each.style.name for each in document.paragraphs]
    assert {"Title", "Heading 1", "Heading 2", "Caption"} <= set(styles)
    assert not {("Heading 1", "Heading 1"), ("Heading 2", "Heading 2"), ("Heading 2", "Heading 1")} & {
        *pairwise(styles)
    }
    toc, *fields = [code.split()[1] for code in body.xpath(".//w:instrText/text()")]
    headings = [each.text for each in document.paragraphs if each.style.name in ("Heading 1", "Heading 2")]
    assert toc == "\\o" and [each.text for each in document.paragraphs if each.style.name.startswith("toc")] == headings
    assert set(body.xpath(".//w:hyperlink/@w:anchor")) <= set(body.xpath(".//w:bookmarkStart/@w:name"))
    assert not body.xpath(".//w:gridSpan | .//w:vMerge | .//w:tc[not(.//w:t[normalize-space()])]")
    assert len(set(body.xpath(".//w:tblCaption/@w:val"))) == len(document.tables)
    assert fields.count("Table") == len(document.tables) == len(body.xpath(".//w:tr[1]/w:trPr/w:tblHeader"))
    assert fields.count("Figure") == len(document.inline_shapes) == len(body.xpath(".//wp:docPr[@descr != '']")) > 0
    widths = [sum(column.width for column in table.columns) for table in document.tables]
    widths += [shape.width for shape in document.inline_shapes]
    assert max(widths) <= min(Mm(210 - 2 * 24), section.page_width - section.left_margin - section.right_margin)
    assert "draft" in section.footer.paragraphs[0].text
    assert "PAGE" in section.footer.part.element.xml
    text = text_of(written)
    assert chapter.review.run["digest"] in text
    assert text.count("official finding") <= 1
    assert "Changes since" not in text


def test_decisions_show_and_users_text_stays_text(viability, folder, undrawn):
    name = HOSTILE[:-2]
    rows = [
        f"E,{each},{year},{200 + (37 * year + len(each)) * year % 90}"
        for each in (name, "Plain")
        for year in range(2000, 2020)
    ]
    Path("counts.csv").write_text("\n".join(["esu,stock,year,count", *rows]), encoding="utf-8")
    Path("goals.csv").write_text("population,goal\nPlain,5000\n")
    viability("load", "counts.csv", "--goals", "goals.csv")
    viability("assess", "--config", ROOT / "tests/support/quick.toml")
    viability("decide", "exclude", "Plain", "--year", "2019", "--reason", name)
    viability("decide", "override", "Plain", "--rating", "meets goal", "--reason", "a panel's view")
    viability("assess", "--config", ROOT / "tests/support/quick.toml")
    viability("sign", "2", "--as", "Ann Lee", "--role", "biometrician")
    viability("report", "--out", "a.docx")
    text = text_of("a.docx")
    assert ("E", name) in cells_of("a.docx")
    for part in (
        f'Reason: "{name}"',
        "meets goal (set by the analyst; the plan gives 'under a quarter')",
        "Changes since run 1",
        "by Ann Lee",
    ):
        assert part in text
    assert "Draft" not in text
    assert "1 left out" in "".join(docx.Document("a.docx").element.xpath("//wp:docPr/@descr"))


def test_characters_that_xml_forbids_are_escaped(chapter, example, monkeypatch, undrawn):
    series = chapter.esus[0].series[0]
    series = replace(series, population=series.population | {"population": HOSTILE, "run_timing": ""})
    hostile = replace(chapter, esus=[Esu(HOSTILE, [series])])
    monkeypatch.setattr("viability.report.chapter.read_chapter", lambda *_: hostile)
    run_command(["report", "--out", "a.docx"], 0)
    assert (WRITTEN, WRITTEN) in cells_of("a.docx")
    assert drawing.draw_panels(HOSTILE, [series], (1980, 2020)).startswith(b"\x89PNG")


def test_a_template_gives_its_styles_page_and_header_and_may_lack_styles(example, written, undrawn):
    template = docx.Document()
    template.add_paragraph("Sample text")
    template.sections[0].header.paragraphs[0].text = "Our agency"
    logo = next(part for name, part in parts_of(written.read_bytes()).items() if name.endswith(".png"))
    template.sections[0].header.paragraphs[0].add_run().add_picture(io.BytesIO(logo), Mm(9))
    template.add_section().page_width = Mm(180)
    template.styles["Heading 1"].font.size = Pt(31)
    for name in ("Caption", "Heading 2", "List Bullet", "Footer"):
        template.styles[name].delete()
    template.save("t.docx")
    parts = parts_of(Path("t.docx").read_bytes())
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(b"document.main", b"template.main")
    Path("t.dotx").write_bytes(zipped(parts))
    run_command(["report", "--esu", "north chinook", "--out", "a.docx", "--template", "t.dotx"], 0)
    document = docx.Document("a.docx")
    (section,) = document.sections
    assert (section.header.paragraphs[0].text, document.styles["Heading 1"].font.size) == ("Our agency", Pt(31))
    assert (
        max(shape.width for shape in document.inline_shapes)
        <= section.page_width - section.left_margin - section.right_margin
    )
    assert "Heading 2" in {each.style.name for each in document.paragraphs}
    assert schema_faults("a.docx") == []
    assert "Sample text" not in text_of("a.docx")
    assert len({esu for esu, _ in cells_of("a.docx")}) == 1


def test_bad_options_get_a_clear_error(example, written):
    Path("text.docx").write_text("hello")
    Path("broken.docx").write_bytes(zipped(parts_of(written.read_bytes()) | {"word/document.xml": b"<w:"}))
    clashing = docx.Document()
    clashing.styles.add_style("Table Text", WD_STYLE_TYPE.CHARACTER)
    clashing.save("clash.docx")
    for arguments, message in (
        ("--out a.docx --template absent.docx", "absent.docx: cannot be read"),
        ("--out a.docx --template text.docx", "text.docx: is not a Word document"),
        ("--out a.docx --template broken.docx", "broken.docx: is not a Word document"),
        ("--out a.docx --template clash.docx", "'Table Text' is not a paragraph style"),
        ("--template text.docx", "only for a Word document"),
        ("--out a.docx --esu nowhere", "No ESU has 'nowhere'"),
        ("--out absent/a.docx", "its folder does not exist"),
        ("--out a.pdf", "End --out in .docx or .html"),
    ):
        assert message in run_command(["report", *arguments.split()], 1).err
    assert not list(Path().glob("a.*"))


def test_only_its_own_untouched_output_is_overwritten(example, written, undrawn):
    path = Path(shutil.copy(written, "a.docx"))
    run_command(["report", "--esu", "north chinook", "--out", path], 0)
    document = docx.Document(path)
    document.add_paragraph("A day's work")
    document.save(path)
    for content in (path.read_bytes(), b"not a document"):
        path.write_bytes(content)
        assert "Give another --out" in run_command(["report", "--out", path], 1).err
        assert path.read_bytes() == content
    assert list(Path().glob("a.*")) == [path]


def test_an_export_has_the_figures(example_review, written, undrawn):
    run_command(["export", "1", "--out", "bundle"], 0)
    names = [path.name for path in Path("bundle/figures").glob("*.png")]
    assert len(names) == len(docx.Document(written).inline_shapes)
    for listing in ("SHA256SUMS", "figures/captions.txt"):
        assert all(name in Path("bundle", listing).read_text(encoding="utf-8") for name in names)


def test_a_run_without_a_review_names_the_remedy_and_still_exports(upgraded):
    upgraded(7)
    assert "viability assess --like 1" in run_command(["report", "--run", "1", "--out", "a.docx"], 1).err
    run_command(["export", "1", "--out", "bundle"], 0)
    assert not Path("bundle/figures").exists()


def test_wild_shares_that_are_filled_in_are_marked(chapter):
    series = next(each for each in chapter.esus[0].series if len(each.years) > 20)
    last = series.years[-1]["year"]
    years = [row | {"wild_share": 0.96, "is_share_filled": row["year"] < last - 7} for row in series.years]
    (table,) = tables.wild_table(chapter.review, Esu("E", [replace(series, years=years)]))
    assert table.rows[-1][-4:-1] == ["96% (filled)", "96% (partly filled)", "96%"]


def test_no_year_falls_between_the_periods_and_a_later_abundance(chapter):
    usual = next(each for each in chapter.esus[0].series if len(each.years) > 20)
    last = usual.years[-1]["year"]
    behind = replace(usual, years=usual.years[:-1], population=usual.population | {"abundance_start_year": last - 5})
    years = {year for period in periods_of(chapter.review, Esu("E", [behind, behind, usual])) for year in period}
    assert {last - 5, last - 1} <= years
    (table,) = tables.means_table(chapter.review, Esu("E", [behind, behind, usual]))
    assert f"{last - 5}-{last - 1}" in [each.title for each in table.columns]
    assert table.rows[2][-2] == f"{mean_count(chapter.review, usual, range(last - 5, last)):,.0f}"

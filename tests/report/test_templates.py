"""Agencies' templates, and opening Word files whichever program saved them."""

import io
from pathlib import Path

import docx
import pytest
from docx.enum.style import WD_STYLE_TYPE
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import OxmlElement
from docx.shared import Inches, Pt

from tests.support import entries
from tests.support.commands import run_command
from tests.support.counts import noisy_walk, stock
from tests.support.documents import run_libreoffice
from tests.support.ooxml import schema_faults
from viability._base.errors import ViabilityError
from viability.report.chapter.destination import parts_of, zipped
from viability.report.chapter.template import add_styles, open_document, open_template, text_width

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.filterwarnings("error::UserWarning")]

NOTE = """<text:note text:note-class="{0}"><text:note-citation>1</text:note-citation>
<text:note-body><text:p>An old {0}</text:p></text:note-body></text:note>"""
WRITER_FILE = f"""<?xml version="1.0" encoding="UTF-8"?>
<office:document xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"
 xmlns:text="urn:oasis:names:tc:opendocument:xmlns:text:1.0"
 xmlns:style="urn:oasis:names:tc:opendocument:xmlns:style:1.0"
 xmlns:fo="urn:oasis:names:tc:opendocument:xmlns:xsl-fo-compatible:1.0"
 office:version="1.2" office:mimetype="application/vnd.oasis.opendocument.text"><office:styles>
<style:style style:name="Heading_20_1" style:display-name="Heading 1" style:family="paragraph">
<style:text-properties fo:font-size="31pt"/></style:style>
<style:style style:name="Footer" style:family="paragraph"/>
<style:style style:name="Table_20_Heading" style:display-name="Table Heading" style:family="paragraph"/>
</office:styles><office:body><office:text>
<text:p text:style-name="Heading_20_1">Sample text{NOTE.format("footnote")}{NOTE.format("endnote")}</text:p>
</office:text></office:body></office:document>"""


@pytest.fixture(scope="module")
def from_libreoffice(tmp_path_factory):
    folder = tmp_path_factory.mktemp("libreoffice")
    (folder / "agency.fodt").write_text(WRITER_FILE, encoding="utf-8")
    run_libreoffice(
        "--headless", "--convert-to", "docx:Office Open XML Text", "--outdir", folder, folder / "agency.fodt"
    )
    return folder / "agency.docx"


def content_of(document):
    document.save(content := io.BytesIO())
    return content.getvalue()


def saved(document, name="t.docx"):
    document.save(name)
    return Path(name)


def marks_of_bullets(document):
    (key,) = document.styles["List Bullet"].element.xpath("./w:pPr/w:numPr/w:numId/@w:val")
    definition = f"./w:abstractNum[@w:abstractNumId = ../w:num[@w:numId = {key}]/w:abstractNumId/@w:val]"
    return document.part.numbering_part.element.xpath(f"{definition}/w:lvl[1]/w:numFmt/@w:val")


@pytest.mark.parametrize("lacking", [{"style"}, {"lists"}, {"style", "lists"}], ids=["style", "lists", "both"])
def test_bullets_have_their_marks_whatever_the_template_lacks(lacking):
    template = docx.Document()
    if "style" in lacking:
        template.styles["List Bullet"].delete()
    if "lists" in lacking:
        (key,) = (key for key, each in template.part.rels.items() if each.reltype == RELATIONSHIP_TYPE.NUMBERING)
        del template.part.rels[key]
    path = saved(open_template(saved(template)), "a.docx")
    assert marks_of_bullets(docx.Document(path)) == ["bullet"]
    assert not [fault for fault in schema_faults(path) if "numbering.xml" in fault]


def test_a_templates_own_bullets_are_kept():
    template = docx.Document()
    assert open_template(saved(template)).part.numbering_part.element.xml == template.part.numbering_part.element.xml


def test_our_ids_are_not_taken_from_styles_of_other_names():
    template = docx.Document()
    template.styles["Heading 1"].name = "Chapter"
    for name in ("TableText", "ReviewTable", "TOC1"):
        template.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
    document = open_template(saved(template))
    ids = [style.style_id for style in document.styles]
    assert len(ids) == len(set(ids))
    assert (document.styles["TableText"].style_id, document.styles["Chapter"].style_id) == ("TableText", "Heading1")
    assert all(document.styles[name].style_id == key for name, key in add_styles(document, None).items())


def test_old_notes_and_earlier_sections_headers_leave_the_file(from_libreoffice):
    assert sum(b"An old" in part for part in parts_of(from_libreoffice.read_bytes()).values()) == 2
    template = docx.Document()
    template.sections[0].header.paragraphs[0].text = "An old cover"
    header = template.add_section().header
    header.is_linked_to_previous, header.paragraphs[0].text = False, "Our agency"
    for path in (from_libreoffice, saved(template)):
        everything = b"".join(parts_of(content_of(open_template(path))).values())
        assert b"An old" not in everything
    assert b"Our agency" in everything


def test_libreoffices_styles_are_used_and_not_doubled(from_libreoffice):
    document = open_template(from_libreoffice)
    names = [style.name.lower() for style in document.styles]
    assert len(names) == len(set(names))
    assert document.styles["Heading 1"].font.size == Pt(31)
    assert document.styles["Table Text"].base_style.name == "Normal"


def test_tables_keep_small_type_unless_the_template_sizes_them(from_libreoffice):
    assert open_template(from_libreoffice).styles["Table Heading"].font.size == Pt(8.5)
    template = docx.Document()
    text, heading = (template.styles.add_style(f"Table {end}", WD_STYLE_TYPE.PARAGRAPH) for end in ("Text", "Heading"))
    text.font.size, heading.base_style = Pt(10), text
    template.styles["Normal"].font.size = Pt(14)
    template.styles.add_style("Table Note", WD_STYLE_TYPE.PARAGRAPH).base_style = template.styles["Normal"]
    styles = open_template(saved(template)).styles
    assert styles["Table Note"].font.size == Pt(8.5)
    assert (styles["Table Text"].font.size, styles["Table Heading"].font.size) == (Pt(10), None)


@pytest.mark.parametrize("is_templated", [False, True])
def test_a_chapter_passes_the_schemas(is_templated, request):
    entries.load(stock("A", noisy_walk(1, 12)))
    entries.add_run()
    template = ["--template", request.getfixturevalue("from_libreoffice")] if is_templated else []
    run_command(["report", "--out", "a.docx", *template], 0)
    assert schema_faults("a.docx") == []


def test_the_check_of_the_schemas_finds_faults():
    document = open_template(None)
    document.add_paragraph().paragraph_format.element.append(OxmlElement("w:tr"))
    document.styles["Title"].style_id = "Subtitle"
    parts = parts_of(content_of(document))
    del parts["word/numbering.xml"]
    Path("a.docx").write_bytes(zipped(parts))
    faults = "\n".join(schema_faults("a.docx"))
    for words in ("element 'tr'", "style id Subtitle is there 2", "numbering.xml, which is missing", "list 1 is used"):
        assert words in faults


def test_a_document_opens_with_its_text_and_one_set_of_properties(from_libreoffice):
    document = open_document(from_libreoffice.read_bytes(), from_libreoffice)
    document.core_properties.title = "Ours"
    assert document.paragraphs[0].text == "Sample text"
    parts = parts_of(content_of(document))
    assert parts["_rels/.rels"].count(b"core-properties") == 1
    assert b"Ours" in parts["docProps/core.xml"]
    assert b"An old footnote" in parts["word/footnotes.xml"]


def test_a_templates_own_status_and_picture_do_not_go_out():
    template = docx.Document()
    template.core_properties.content_status = template.core_properties.subject = "Final"
    entries.load(stock("Alder", noisy_walk(1)))
    entries.add_run()
    run_command(["report", "--brief", "--out", "a.docx", "--template", saved(template)], 0)
    parts = parts_of(Path("a.docx").read_bytes())
    assert b"Final" not in parts["docProps/core.xml"] and not any("thumbnail" in name for name in parts)


def test_adding_the_styles_again_changes_nothing(from_libreoffice):
    document = open_document(from_libreoffice.read_bytes(), from_libreoffice)
    ids, first = add_styles(document, from_libreoffice), content_of(document)
    document = open_document(first, from_libreoffice)
    assert add_styles(document, from_libreoffice) == ids
    assert parts_of(content_of(document)) == parts_of(first)


def test_the_contents_styles_lead_by_dots_to_the_right_margin():
    template = docx.Document()
    template.sections[0].right_margin = Inches(2)
    template.styles.add_style("Contents 1", WD_STYLE_TYPE.PARAGRAPH, builtin=True).font.size = Pt(17)
    document = open_template(saved(template))
    assert document.styles["toc 1"].font.size == Pt(17)
    for name in ("toc 1", "toc 2"):
        (stop,) = document.styles[name].paragraph_format.tab_stops
        assert (stop.position, stop.alignment.name, stop.leader.name) == (text_width(document), "RIGHT", "DOTS")


def test_a_file_that_cannot_be_opened_gets_its_cause_and_a_remedy():
    whole = content_of(docx.Document())
    parts, compound = parts_of(whole), bytes.fromhex("d0cf11e0a1b11ae1") + bytes(504)
    types = parts["[Content_Types].xml"]
    damaged = [
        b"",
        whole[:-200],
        zipped({"mimetype": b"application/vnd.oasis.opendocument.text"}),
        zipped(parts | {"[Content_Types].xml": types.replace(b"wordprocessingml.document", b"spreadsheetml.sheet")}),
        *(zipped(parts | {f"word/{name}.xml": b"<a/>"}) for name in ("document", "styles", "settings", "numbering")),
    ]
    for content, words in (
        (compound + "EncryptedPackage".encode("utf-16-le"), "is protected by a password. Save a copy"),
        (compound, "is in an old Office format.*Save it"),
        *((content, "is not a Word document.*earlier copy") for content in damaged),
    ):
        with pytest.raises(ViabilityError, match=f"^mine.docx: {words}"):
            open_document(content, Path("mine.docx"))

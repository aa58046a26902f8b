"""Reading and editing Word documents, and saving them through LibreOffice."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import docx

from tests.support.commands import skip_unless_required
from viability.report.chapter.destination import parts_of


def run_libreoffice(*arguments):
    """With a profile of its own, so that several can run at once."""
    if not (program := shutil.which("soffice")):
        skip_unless_required("there is no LibreOffice on the PATH")
    with tempfile.TemporaryDirectory() as profile:
        subprocess.run(
            [program, f"-env:UserInstallation={Path(profile).as_uri()}", *arguments], check=True, capture_output=True
        )


def through_libreoffice(path, kind=None):
    """Saves it over itself, or beside itself as another kind."""
    name = Path(path).with_suffix(f".{kind}") if kind else Path(path)
    with tempfile.TemporaryDirectory() as folder:
        run_libreoffice("--headless", "--convert-to", name.suffix[1:], "--outdir", folder, path)
        return Path(shutil.move(Path(folder, name.name), name))


def images_in(path):
    return {part for name, part in parts_of(Path(path).read_bytes()).items() if name.endswith(".png")}


def text_of(path):
    return "\n".join("".join(p.xpath(".//w:t/text()")) for p in docx.Document(path).element.xpath("//w:p"))


def paragraph(document, start, style=None):
    return next(
        each for each in document.paragraphs if each.text.startswith(start) and style in (None, each.style.name)
    )


def table_under(document, caption):
    """Its rows by their first cell, each by heading."""
    found = next(each for each in document.paragraphs if each.style.name == "Caption" and caption in each.text)
    table = next(each for each in document.tables if each._tbl is found._p.getnext())
    head, *rows = ([cell.text for cell in row.cells] for row in table.rows)
    return {row[0]: dict(zip(head, row, strict=True)) for row in rows}

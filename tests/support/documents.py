"""Reading and editing Word documents, and saving them through LibreOffice."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import docx

from tests.support.commands import skip_unless_required

_FILTERS = {"docx": "docx:MS Word 2007 XML", "pdf": "pdf"}


def through_libreoffice(path, kind="docx"):
    """Saves it over itself, or beside itself as another kind."""
    if not (program := shutil.which("soffice")):
        skip_unless_required("there is no LibreOffice on the PATH")
    with tempfile.TemporaryDirectory() as folder:
        profile = f"-env:UserInstallation={Path(folder, 'profile').as_uri()}"
        command = [program, profile, "--headless", "--convert-to", _FILTERS[kind], "--outdir", folder, path]
        subprocess.run(command, check=True, capture_output=True)
        name = Path(path).with_suffix(f".{kind}")
        return Path(shutil.move(Path(folder, name.name), name))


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

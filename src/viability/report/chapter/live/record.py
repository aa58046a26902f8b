"""What a document keeps about its generated parts, in a custom XML part that word processors carry along."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from docx.document import Document
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml

from viability._base.errors import ViabilityError

_NAMESPACE = "urn:viability:chapter"
_VERSION = 1
_PROPERTIES = (
    b'<ds:datastoreItem ds:itemID="{5C0E7A52-3C57-4F0B-9B0E-7C1D2A5E9F11}" '
    b'xmlns:ds="http://schemas.openxmlformats.org/officeDocument/2006/customXml"/>'
)


@dataclass
class Record:
    runs: dict[str, str] = field(default_factory=dict)
    """The digest of each run that it has been written from, by number, and the latest last."""
    choice: dict[str, Any] | None = None
    """What its chapter covers. None in a document that has only placeholders."""
    written: dict[str, str] = field(default_factory=dict)
    """A fingerprint of each part as it was last written, by its mark. One that was deleted stays here."""
    placeholders: dict[str, str] = field(default_factory=dict)
    """What was typed, by the mark that its parts' marks are made from."""
    parts_of_placeholders: dict[str, list[str]] = field(default_factory=dict)
    """The marks of a table or figure that was typed, for when a run no longer has it."""
    version: int = _VERSION


def _holder(document: Document) -> Any:
    found = (each for each in document.part.rels.values() if each.reltype == RELATIONSHIP_TYPE.CUSTOM_XML)
    for part in (each.target_part for each in found if not each.is_external):
        if _NAMESPACE.encode() in part.blob:
            return part
    return None


def read_record(document: Document, path: Path) -> Record | None:
    if not (part := _holder(document)):
        return None
    try:
        values = json.loads(parse_xml(part.blob).text or "")
        if values["version"] > _VERSION:
            raise ViabilityError(f"{path}: was written by a later release of viability. Update it with that release.")
        return Record(**values)
    except (SyntaxError, ValueError, TypeError, KeyError):
        raise ViabilityError(
            f"{path}: its record of the generated parts is damaged. Go back to an earlier copy of it."
        ) from None


def keep_record(document: Document, record: Record) -> None:
    blob = f'<record xmlns="{_NAMESPACE}">{escape(json.dumps(asdict(record)))}</record>'.encode()
    if part := _holder(document):
        part._blob = blob
        return
    package = document.part.package
    assert package
    name = package.next_partname("/customXml/item%d.xml")
    part = Part(name, CONTENT_TYPE.XML, blob, package)
    own = PackURI(name.replace("item", "itemProps"))
    part.relate_to(
        Part(own, CONTENT_TYPE.OFC_CUSTOM_XML_PROPERTIES, _PROPERTIES, package), RELATIONSHIP_TYPE.CUSTOM_XML_PROPS
    )
    document.part.relate_to(part, RELATIONSHIP_TYPE.CUSTOM_XML)

"""What would make Word refuse or repair a document, as far as that can be told without Word.

The schemas are those of Microsoft's Open XML SDK, as openxml-audit carries them: ECMA-376 transitional, with Word's
later additions. They are not ECMA's own XSD files.
"""

import posixpath
import re
import zipfile
from collections import Counter
from urllib.parse import unquote

from lxml import etree
from openxml_audit import OpenXmlValidator
from openxml_audit.errors import ValidationErrorType

_SPACES = {
    "w": "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "wp": "http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing",
    "r": "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
    "mc": "http://schemas.openxmlformats.org/markup-compatibility/2006",
}
# The parts that we write in. LibreOffice's own table of fonts, for one, does not pass.
_WRITTEN = re.compile(r"/word/(document|styles|numbering|header|footer)\d*\.xml")
_SHOWN = "[not(ancestor::mc:Fallback)]"
_UNIQUE = {
    "style id": "/w:styles/w:style/@w:styleId",
    "picture id": f"//wp:docPr{_SHOWN}/@id",
    "bookmark id": f"//w:bookmarkStart{_SHOWN}/@w:id",
    "bookmark name": f"//w:bookmarkStart{_SHOWN}/@w:name",
}
_DEFINED = {
    "style": ("//w:pStyle/@w:val | //w:rStyle/@w:val | //w:tblStyle/@w:val", "//w:style/@w:styleId"),
    "list": ("//w:numId/@w:val[. != '0']", "//w:num/@w:numId"),
    "footnote": ("//w:footnoteReference/@w:id | //w:footnotePr/w:footnote/@w:id", "/w:footnotes/*/@w:id"),
    "endnote": ("//w:endnoteReference/@w:id | //w:endnotePr/w:endnote/@w:id", "/w:endnotes/*/@w:id"),
}


def schema_faults(path) -> list[str]:
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        contents = {name: archive.read(name) for name in names if name.endswith((".xml", ".rels"))}
    faults, parts = _repeated("file", names), {}
    for name, content in contents.items():
        try:
            parts[name] = etree.fromstring(content)
        except etree.XMLSyntaxError as error:
            return [f"{name} is not well formed: {error}"]
    found = OpenXmlValidator(semantic_validation=False).validate(path).errors
    faults += [
        str(each)
        for each in found
        if each.error_type != ValidationErrorType.SCHEMA or _WRITTEN.fullmatch(each.part_uri)
    ]
    return faults + list(_link_faults(parts, names)) + list(_id_faults(parts))


def _repeated(kind, keys):
    return [f"The {kind} {key} is there {times} times." for key, times in Counter(keys).items() if times > 1]


def _link_faults(parts, names):
    for name, part in parts.items():
        folder, file = posixpath.split(name)
        if name.endswith(".rels"):
            for link in (link for link in part if link.get("TargetMode") != "External"):
                target = posixpath.join("/", posixpath.dirname(folder), unquote(link.get("Target")))
                if posixpath.normpath(target)[1:] not in names:
                    yield f"{name} links to {target}, which is missing."
        else:
            links = {link.get("Id") for link in parts.get(f"{folder}/_rels/{file}.rels", ())}
            for key in sorted(set(part.xpath("//@r:*[. != '']", namespaces=_SPACES)) - links):
                yield f"{name} uses the link {key}, which is missing."
    yield from _repeated("link to", (link.get("Target") for link in parts["_rels/.rels"]))


def _id_faults(parts):
    own = [part for name, part in parts.items() if re.fullmatch(r"word/(?!stylesWithEffects)\w+\.xml", name)]

    def everywhere(query):
        return [key for part in own for key in part.xpath(query, namespaces=_SPACES)]

    for kind, query in _UNIQUE.items():
        yield from _repeated(kind, everywhere(query))
    for kind, (used, defined) in _DEFINED.items():
        for key in sorted(set(everywhere(used)) - set(everywhere(defined))):
            yield f"The {kind} {key} is used, but not defined."

"""Bytes to text."""

import codecs
import re

from viability._base.errors import ViabilityError
from viability._base.text import printable

# UTF-32's marks begin like UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_OTHER_FORMATS = {b"%PDF": "a PDF document", b"\x1f\x8b": "a compressed file"}
_CODE_PAGES = ("cp1252", "mac_roman", "cp1250", "cp1251")
# Western languages seldom have three accented letters running.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}")
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")


def decode(content: bytes, name: str, encoding: str | None) -> tuple[str, str]:
    """The text, and a phrase that says how it was decoded. `encoding` is for text that is not Unicode."""
    for signature, kind in _OTHER_FORMATS.items():
        if content.startswith(signature):
            raise ViabilityError(f"{name}: is {kind}, not text. Save the counts as CSV.")
    text, how = _decoded(content, name, encoding)
    # Files joined end to end have marks in the middle, and old programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    if "\x00" in text or re.search(r"[\x01-\x08]", text[:10_000]):
        raise ViabilityError(f"{name}: holds binary data, not text. Save the counts as CSV.")
    if not text or text.isspace():
        raise ViabilityError(f"{name}: is empty. Give a file with a header and counts.")
    if re.match(r"\s*<(!doctype|html|\?xml)", text, re.IGNORECASE):
        raise ViabilityError(f"{name}: is a web page or XML, not a table. Give the raw CSV file.")
    return text, how


def _decoded(content: bytes, name: str, encoding: str | None) -> tuple[str, str]:
    if evident := _evident_encoding(content):
        return _decode_as(content, name, evident), evident
    try:
        return content.decode(), "UTF-8"
    except UnicodeDecodeError as error:
        offset, place = error.start, f"row {_row_at(content, error.start, 'UTF-8')}"
    if encoding:
        return _decode_as(content, name, encoding), encoding
    if b"\x00" not in content and _UTF8_LETTER.search(content):
        # Either reading would spell some name in two ways, and so split its stock.
        raise ViabilityError(
            f"{name}, {place}: is not UTF-8, though other text is. Retype that row, or give {_offers(content, offset)}."
        )
    if b"\x00" not in content and (word := _NOT_WESTERN.search(content)):
        raise ViabilityError(
            f"{name}, row {_row_at(content, word.start(), 'UTF-8')}: is in neither Unicode nor a Western "
            f"code page. Save the file as UTF-8 CSV, or give {_offers(content, word.start())}."
        )
    guess = f"Windows-1252 (assumed: if the letters in {place} come out wrong, give --encoding)"
    return _decode_as(content, name, "latin-1" if b"\x00" in content else "cp1252"), guess


def _evident_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # In unmarked UTF-16, every other byte of a plain letter is zero.
    even, odd = content[0:400:2], content[1:400:2]
    for high, low, encoding in ((odd, even, "UTF-16-LE"), (even, odd, "UTF-16-BE")):
        if high.count(0) > len(high) / 2 and 0 not in low:
            return encoding
    return None


def _decode_as(content: bytes, name: str, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        # A file that is marked as Unicode is never read in any other way.
        offers = "" if _evident_encoding(content) else f", or give {_offers(content, error.start)}"
        raise ViabilityError(
            f"{name}, row {_row_at(content, error.start, encoding)}: is not {encoding} text. "
            f"Retype that row, or save the file as UTF-8 CSV{offers}."
        ) from None


def _offers(content: bytes, offset: int) -> str:
    """The code pages that can read the whole file, each with how it spells the odd place."""
    word = content[max(offset - 12, 0) : offset].split(b"\n")[-1] + content[offset : offset + 12].splitlines()[0]
    readings: dict[str, str] = {}
    for code_page in _CODE_PAGES:
        if "\ufffd" not in content.decode(code_page, "replace"):
            readings.setdefault(printable(word.decode(code_page)), code_page)
    return " or ".join(f"--encoding {code_page} (for \u201c{text}\u201d)" for text, code_page in readings.items())


def _row_at(content: bytes, offset: int, encoding: str) -> int:
    return len(re.findall(r"\r\n?|\n", content[:offset].decode(encoding, "replace"))) + 1

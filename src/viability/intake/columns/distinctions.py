"""What a column that is neither year nor count could tell apart."""

from enum import IntEnum

from viability.intake.columns.stock_names import has_decimals
from viability.intake.headers.classifier import Role, classified
from viability.intake.headers.words import says, words_of
from viability.intake.layouts.sheet import Sheet


class Distinction(IntEnum):
    """What a column of labels distinguishes, from the kind likeliest to name a stock to the least likely."""

    NAME = 0
    STUDY = 1
    SECTION = 2
    SERIES = 3
    KIND = 4
    """Of row, such as a life stage, of which only one is wanted."""
    STATE = 5
    """Such as a status or a unit: a kind of row only where years repeat."""
    VERSION = 6
    TEXT = 7
    NUMBER = 8


def distinction_of(sheet: Sheet, at: str) -> Distinction | None:
    """None for notes, measurements and the circumstances of a count."""
    header = sheet.headers.get(at, "")
    if sheet.is_text(at) and words_of(header)[-1:] == ("source",):  # a note, unless years repeat by it
        return Distinction.TEXT
    if sheet.is_empty(at) or classified(header).is_note or says(header, "rows.note"):
        return None
    if has_decimals(sheet, at) and not says(header, "rows.position"):
        return None
    words = words_of(header)
    # The last word says what a column is: a Stock Size Description is no stock.
    noun = next((word for word in reversed(words) if word.isalpha() and not says(word, "rows.code")), "")
    is_coded = bool(words) and (says(words[-1], "rows.code") or says(words[0], "rows.id"))
    is_text, kind = sheet.is_text(at), classified(header).label
    if says(noun, "rows.version") or (noun in ("year", "date") and says(header, "rows.version")):
        return Distinction.VERSION
    if says(noun, "rows.state") and is_text and not says(header, "rows.managed"):
        return Distinction.STATE
    if kind == "circumstance" or says(noun, "rows.time"):
        return None
    if not is_text and (classified(header).role in (Role.ERROR, Role.SUMMARY) or noun.endswith("s")) and not is_coded:
        return Distinction.NAME if noun == "species" else None
    if says(noun, "rows.kind") or (noun == "type" and is_text and _mixes_quantities(sheet, at)):
        return Distinction.KIND
    if says(noun, "rows.study"):
        return Distinction.STUDY
    own = classified(noun).label or ("place" if words[-1:] == ("name",) else None)
    if own and (is_text or is_coded or len(words) == 1):
        return {"section": Distinction.SECTION, "series": Distinction.SERIES}.get(own, Distinction.NAME)
    if is_text or is_coded:
        return Distinction.TEXT
    return Distinction.NUMBER if classified(header).role == Role.NAME or says(header, "rows.position") else None


def _mixes_quantities(sheet: Sheet, at: str) -> bool:
    """As a Data Type does that is Spawners in some rows and Harvest in others."""
    texts = sheet.body[at].drop_nulls().unique(maintain_order=True).head(50)
    others = [text for text in texts if says(text, "rows.unwanted")]
    return bool(others) and any(says(text, "rows.wanted") for text in texts if text not in others)

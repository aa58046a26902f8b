"""Headers that are short codes of places, some of which spell a statistic: SD, SE, HI."""

from collections.abc import Iterable

_STATES = """al ak az ar ca co ct de dc fl ga hi id il in ia ks ky la me md ma mi mn ms mo mt ne nv nh nj nm ny nc
    nd oh ok or pa ri sc sd tn tx ut vt va wa wv wi wy ab bc mb nb nl ns nt nu on pe qc sk yt"""
_STATE_CODES = frozenset(_STATES.split())
# Also usual headers in a table of one stock.
_AMBIGUOUS = frozenset(("sd", "hi", "id", "in", "nb", "nt"))


def is_state(header: str, headers: Iterable[str]) -> bool:
    """Whether it is one of a row of states or provinces. A repeated SD follows each one's count."""
    given = [each.casefold() for each in headers]
    codes = _STATE_CODES.intersection(given)
    states = codes - _AMBIGUOUS
    code = header.casefold()
    if code not in codes or given.count(code) > 1 or not states:
        return False
    is_first = next(each for each in given if each in codes) == code  # an error would follow its count
    return len(codes) > 2 or (code == "sd" and ("nd" in states or is_first))

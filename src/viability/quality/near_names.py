"""Stock names that differ by a slip of the pen or an abbreviation."""

import re
import unicodedata
from collections.abc import Iterator

_SHORT_FORMS = {
    "cr": "creek", "ck": "creek", "crk": "creek", "r": "river", "riv": "river", "lk": "lake", "fk": "fork",
    "n": "north", "s": "south", "e": "east", "w": "west", "nf": "northfork", "sf": "southfork", "mf": "middlefork",
}  # fmt: skip
_SHORTEST_WORD = 5  # shorter ones, such as Mill and Hill, differ by one letter too often


def name_variants(name: str) -> Iterator[str]:
    """Two names are near misses if they share one of these. Numbers must match: reach 1.2 is not reach 12."""
    plain = "".join(
        letter for letter in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(letter)
    )
    words = [
        _SHORT_FORMS.get(word, f"<{word}>" if word.isdigit() else word) for word in re.findall(r"\d+|[^\W\d_]+", plain)
    ]
    yield "".join(words)
    for place, word in enumerate(words):
        if word.isalpha() and len(word) >= _SHORTEST_WORD:
            for cut in range(1, len(word)):  # Eastside is no slip for Westside
                yield "".join([*words[:place], word[:cut] + word[cut + 1 :], *words[place + 1 :]])

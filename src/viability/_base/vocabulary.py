"""Reasons and flags in words."""

import tomllib

from viability._base.resources import SCHEMAS

_WORDS = tomllib.loads((SCHEMAS / "vocabulary.toml").read_text(encoding="utf-8"))
REASONS: dict[str, str] = _WORDS["reasons"]
FLAGS: dict[str, str] = _WORDS["flags"]

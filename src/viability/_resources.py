"""Where the shipped sql/, schemas/ and data/ folders are, installed or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
ROOT = _PACKAGE if (_PACKAGE / "sql").is_dir() else _PACKAGE.parent.parent
SQL = ROOT / "sql"
SCHEMAS = ROOT / "schemas"
DATA = ROOT / "data"

"""Where the shipped sql/, schemas/ and data/ folders are, installed or in a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]
ROOT = PACKAGE if (PACKAGE / "sql").is_dir() else PACKAGE.parent.parent
SQL = ROOT / "sql"
SCHEMAS = ROOT / "schemas"
DATA = ROOT / "data"
EXAMPLE_GOALS = DATA / "simulated_goals.csv"

"""A user's files to tidy rows, each knowing its source row. Values are read here, not judged."""

from viability.intake.columns.file_rows import Source
from viability.intake.columns.identity import identify, renamed
from viability.intake.decisions import read_decisions
from viability.intake.goals.files import read_goal_frame, read_goals
from viability.intake.goals.marks import without_marks
from viability.intake.read import layout_of, read_frame, read_sources

__all__ = [
    "Source",
    "identify",
    "layout_of",
    "read_decisions",
    "read_frame",
    "read_goal_frame",
    "read_goals",
    "read_sources",
    "renamed",
    "without_marks",
]

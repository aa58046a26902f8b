"""A user's files to tidy rows, each knowing its source row. Values are read here, not judged."""

from viability.intake.ages import read_ages
from viability.intake.columns.file_rows import Source
from viability.intake.columns.identity import identify, renamed
from viability.intake.decisions import read_decisions
from viability.intake.goals.files import goal_layout_of, read_goal_frame, read_goals
from viability.intake.goals.marks import without_marks
from viability.intake.read import layout_of, read_frame, read_sources
from viability.intake.returned import Returned, refuse_corrections
from viability.intake.saved.definition import require_all_used, saved_layouts

__all__ = [
    "Returned",
    "Source",
    "goal_layout_of",
    "identify",
    "layout_of",
    "read_ages",
    "read_decisions",
    "read_frame",
    "read_goal_frame",
    "read_goals",
    "read_sources",
    "refuse_corrections",
    "renamed",
    "require_all_used",
    "saved_layouts",
    "without_marks",
]

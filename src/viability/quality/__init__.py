"""Tidy rows to findings. This package is private.

Polars measures the rows; the suites in schemas/expectations/ decide which measures fail.
"""

import os

# Great Expectations reads this as it is imported.
os.environ["GX_ANALYTICS_ENABLED"] = "false"

from viability.quality.corrected import refuse_undoing
from viability.quality.overwrites import refuse_overwrites
from viability.quality.revisions import check_revisions
from viability.quality.rows import check_rows
from viability.quality.scales import refuse_mixed_columns
from viability.quality.series import check_series

__all__ = [
    "check_revisions",
    "check_rows",
    "check_series",
    "refuse_mixed_columns",
    "refuse_overwrites",
    "refuse_undoing",
]

"""Compile kernels ahead of need, in a second process: numba compiles one at a time in each.

It starts with those that an assessment needs last, so that the two processes meet in the middle.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import polars as pl

from viability._base.processors import thread_count
from viability._base.progress import say
from viability._base.tidy import COUNTS, IDENTITY
from viability._settings import Settings
from viability.assess.evidence.models.multistock import assess_together
from viability.assess.evidence.trends.estimates import fit_cases, method_options
from viability.assess.evidence.trends.forecasts import forecast
from viability.assess.evidence.trends.indicators import indicator_rows
from viability.assess.resolve import resolve_settings
from viability.assess.series.stock_panel import stock_panel
from viability.assess.series.windows import cut_windows
from viability.assess.stages import assess
from viability.methods.kernel_cache import compiled_mark
from viability.methods.pooled import DEFAULT_PRIOR


@contextmanager
def compiling_ahead(settings: Settings) -> Iterator[None]:
    """Does nothing once an assessment has finished with these kernels, or for a review alone, which needs few."""
    mark = compiled_mark()
    if mark is None or mark.exists() or settings.only or thread_count() == 1:
        yield
        return
    quiet = subprocess.DEVNULL
    with subprocess.Popen([sys.executable, "-P", "-m", __name__], stdin=quiet, stdout=quiet, stderr=quiet) as process:
        try:
            yield
            mark.touch()
            if process.poll():
                say("Warning: the process that compiles ahead ended early, so this one compiled what it needed.")
        finally:
            process.kill()


def _compile() -> None:
    stock, year = np.indices((3, 25)).reshape(2, -1)
    given = pl.DataFrame({"stock_id": stock, "year": year + 2000, "count": 500 + 300 * np.sin(year**2 + stock)})
    counts = pl.concat([pl.DataFrame(schema=COUNTS), given], how="diagonal_relaxed").cast(COUNTS)
    counts = counts.with_columns(pl.col(*IDENTITY, "mpg").fill_null("a")).with_columns(
        stock=pl.format("{}", "stock_id")
    )
    settings = resolve_settings(Settings())
    panel = stock_panel(counts, settings)
    for name in ("kalman_reml", "heyde_cohen"):
        fit_cases(name, cut_windows(panel, settings), method_options(settings))
    indicator_rows(panel)
    assess_together(panel, settings)
    forecast(panel, settings, DEFAULT_PRIOR)
    list(assess(counts, settings))


if __name__ == "__main__":
    _compile()

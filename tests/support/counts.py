import numpy as np
import polars as pl
from hypothesis import strategies as st

from viability._base.tidy import COUNTS, IDENTITY
from viability._settings import Settings


def noisy_walk(seed, years=20, mu=-0.03, process_sd=0.2, counting_sd=0.3, start=1000):
    random = np.random.default_rng(seed)
    return start * np.exp(np.cumsum(random.normal(mu, process_sd, years)) + random.normal(0, counting_sd, years))


@st.composite
def gappy_series(draw):
    """15 to 40 years with up to three single-year gaps, from nearly no process error to nearly all."""
    counts = noisy_walk(
        draw(st.integers(0, 10**6)),
        draw(st.integers(15, 40)),
        draw(st.floats(-0.2, 0.2)),
        draw(st.floats(0.01, 0.6)),
        draw(st.floats(0.01, 0.6)),
    )
    counts[[2 * gap for gap in draw(st.sets(st.integers(1, 6), max_size=3))]] = np.nan
    return counts


def stock(name, counts, first_year=1990, **columns):
    """One stock as the rows of a count file."""
    values = pl.Series("count", [None if count is None else float(count) for count in counts], dtype=pl.Float64)
    frame = values.fill_nan(None).to_frame().with_columns(stock=pl.lit(name), year=pl.int_range(pl.len()) + first_year)
    return frame.with_columns(
        pl.lit(value).alias(column) if np.isscalar(value) else pl.Series(column, list(value), dtype=pl.Float64)
        for column, value in columns.items()
    )


def region(*stocks):
    return pl.concat(stocks, how="diagonal_relaxed")


def tidy(frame):
    """Rows as the store hands them to the assessment."""
    blank = {name: pl.lit("" if name in (*IDENTITY, "mpg") else None) for name in COUNTS if name not in frame.columns}
    stock_id = pl.concat_str(IDENTITY).hash(1) % 2**50
    return (
        frame.with_columns(**blank)
        .with_columns(pl.col(*IDENTITY, "mpg").fill_null(""))
        .with_columns(stock_id=stock_id)
        .select(COUNTS.names())
        .cast(COUNTS)
    )


def assessed(frame, **settings):
    """The assessment alone, without reading and checking: its tables by name."""
    from viability.assess import assess
    from viability.pipelines.in_memory import named_tables

    return named_tables(assess(tidy(frame), Settings(**settings)))


def stock_table(name, counts, settings):
    """One of the stocks' own tables, from tidy counts, with only the work that it needs."""
    from viability.assess.stages import STAGES

    return _tables(counts, settings, [next(stage.name for stage in STAGES if name in stage.gives)])[name]


def joint_tables(counts, settings):
    """The groups' and the joint model's tables, from tidy counts."""
    return _tables(counts, settings, ["sum_groups", "fit_joint_models"])


def _tables(counts, settings, only):
    from viability.assess import assess
    from viability.pipelines.in_memory import named_tables

    return named_tables(assess(counts, settings, only=only))


def accepted_counts(paths):
    from viability import intake, quality

    load = Settings().load
    sources = intake.read_sources(sorted(map(str, paths)), load)
    rows, _ = quality.check_rows(intake.identify(sources, pl.DataFrame(), load), load)
    return rows.filter(disposition="accepted").select(COUNTS.names())


def one(frame, **equal):
    """The only row with these values. Counts as they are, unless a hatchery effectiveness is given."""
    if "hatchery_effectiveness" in frame.columns:
        equal.setdefault("hatchery_effectiveness", None)
    (row,) = frame.filter(True, *(pl.col(name).eq_missing(value) for name, value in equal.items())).to_dicts()
    return row


def correlated_logs(seed, n_stocks=4, years=25, correlation=0.6, process_sd=0.25, counting_sd=0.25, mu=0.0):
    """Log counts, a row for each stock."""
    random = np.random.default_rng(seed)
    between = process_sd**2 * (correlation + (1 - correlation) * np.eye(n_stocks))
    steps = random.multivariate_normal(np.zeros(n_stocks), between, years).T + mu
    return 7 + np.cumsum(steps, axis=1) + random.normal(0, counting_sd, steps.shape)

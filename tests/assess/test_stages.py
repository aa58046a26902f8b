import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.support.counts import accepted_counts
from viability import read_settings
from viability._base.resources import DATA
from viability.assess.stages import STAGES, assess, stages_for
from viability.pipelines.in_memory import named_tables


@pytest.fixture(scope="module")
def example():
    counts = accepted_counts([DATA / "simulated_region.csv"])
    counts = counts.filter(pl.col("stock").is_in(counts["stock"].unique(maintain_order=True).head(3).implode()))
    return counts, read_settings("tests/support/quick.toml")


@pytest.fixture(scope="module")
def everything(example):
    return named_tables(assess(*example))


def test_a_table_brings_only_the_stages_that_it_needs():
    assert [stage.name for stage in stages_for(["indicators"])] == ["describe_units", "find_indicators"]
    assert "fit_recruitment" not in [stage.name for stage in stages_for(["stock_status"])]
    with pytest.raises(KeyError, match="indicator"):
        stages_for(["indicator"])


@pytest.mark.parametrize("stage", STAGES, ids=lambda stage: stage.name)
def test_a_stage_alone_gives_what_it_declares_and_what_it_gives_in_a_whole_run(stage, example, everything):
    alone = named_tables(assess(*example, only=[stage.name]))
    assert set(alone) <= {table for each in stages_for([stage.name]) for table in each.gives}
    for table in set(stage.gives) & set(everything):
        if sum(table in each.gives for each in STAGES) == 1:
            assert_frame_equal(alone[table], everything[table], check_exact=True)

"""Great Expectations, which judges every load. It takes seconds to import."""

import threading
from typing import Any

import great_expectations as gx
import polars as pl
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)

# Great Expectations keeps its context in a global.
_CONTEXT_LOCK = threading.Lock()
_EVERY_FAILING_ROW = {
    "result_format": "COMPLETE",
    "partial_unexpected_count": 0,
    "return_unexpected_index_query": False,
}


def failing_rows(suite: dict[str, Any], measures: pl.DataFrame, parameters: dict[str, Any]) -> list[list[int]]:
    """For each expectation, in the suite's order."""
    name, expectations = suite["name"], suite["expectations"]
    numbered = [each | {"meta": each["meta"] | {"order": order}} for order, each in enumerate(expectations)]
    with _CONTEXT_LOCK:
        asset = _quiet_context().data_sources.add_pandas(name).add_dataframe_asset(name)
        batch = asset.add_batch_definition_whole_dataframe(name).get_batch({"dataframe": measures.to_pandas()})
        results = batch.validate(
            gx.ExpectationSuite(name, expectations=numbered),
            result_format=_EVERY_FAILING_ROW,
            expectation_parameters=parameters,
        ).results
    if len(results) != len(expectations):
        raise RuntimeError(f"Great Expectations did not run every expectation in the suite {name}.")
    return [_positions(each) for each in sorted(results, key=lambda each: each.expectation_config.meta["order"])]


def _quiet_context() -> Any:
    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    return gx.get_context(project_config=config, mode="ephemeral")


def _positions(result: Any) -> list[int]:
    positions = result.result.get("unexpected_index_list")
    # An internal error comes back as a failed result without rows, which must not pass for none.
    if not result.success and (not positions or len(positions) != result.result["unexpected_count"]):
        rule = result.expectation_config.meta["rule"]
        raise RuntimeError(f"Great Expectations could not check {rule}: {result.exception_info}")
    return [] if result.success else list(positions)

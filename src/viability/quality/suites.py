"""Running a Great Expectations suite, and wording what fails it."""

import json
import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from string import Formatter
from typing import Any

import great_expectations as gx
import polars as pl
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)

from viability._resources import SCHEMAS
from viability._tidy import FINDINGS

# Great Expectations keeps its context in a global.
_CONTEXT_LOCK = threading.Lock()
_EVERY_FAILING_ROW = {
    "result_format": "COMPLETE",
    "partial_unexpected_count": 0,
    "return_unexpected_index_query": False,
}
_LONGEST_QUOTE = 200


@dataclass(frozen=True)
class Failure:
    """An expectation that was not met, and the positions of the rows that failed it."""

    column: str
    severity: str
    meta: Mapping[str, Any]
    arguments: Mapping[str, Any]
    positions: pl.Series

    def findings(self, rows: pl.DataFrame) -> pl.DataFrame:
        """A finding for each row. The message's {fields} are the expectation's arguments or columns."""
        parts = []
        for literal, name, _, _ in Formatter().parse(self.meta["message"]):
            parts.append(pl.lit(literal))
            if name and name in self.arguments:
                value = self.arguments[name]
                parts.append(pl.lit(f"{value:g}" if isinstance(value, float) else str(value)))
            elif name:
                parts.append(pl.col(name).cast(pl.String).fill_null("").str.head(_LONGEST_QUOTE))
        return rows.with_columns(
            severity=pl.lit(self.severity), rule=pl.lit(self.meta["rule"]), message=pl.concat_str(parts)
        ).select(pl.col(name).cast(dtype) for name, dtype in FINDINGS.items())


def collect_findings(parts: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """Errors first, then in the order of the files' rows."""
    return pl.concat([FINDINGS.to_frame(), *parts]).sort(
        "severity", "source_file", "sheet", "source_row", "rule", "stock_id", "message"
    )


def run_suite(name: str, measures: pl.DataFrame, **parameters: object) -> list[Failure]:
    """The failures in the suite's order. NULL and NaN pass every range check."""
    path = SCHEMAS / "expectations" / f"{name}.json"
    definition = json.loads(path.read_text(encoding="utf-8"))
    for order, expectation in enumerate(definition["expectations"]):
        expectation["meta"]["order"] = order
    with _CONTEXT_LOCK:
        asset = _quiet_context().data_sources.add_pandas(name).add_dataframe_asset(name)
        batch = asset.add_batch_definition_whole_dataframe(name).get_batch({"dataframe": measures.to_pandas()})
        results = batch.validate(
            gx.ExpectationSuite(**definition),
            result_format=_EVERY_FAILING_ROW,
            expectation_parameters=parameters,
        ).results
    if len(results) != len(definition["expectations"]):
        raise RuntimeError(f"Great Expectations did not run every expectation in {path}.")
    failures = [_failure(result) for result in results if not result.success]
    return sorted(failures, key=lambda failure: failure.meta["order"])


def _quiet_context() -> Any:
    config = DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    return gx.get_context(project_config=config, mode="ephemeral")


def _failure(result: Any) -> Failure:
    config = result.expectation_config
    positions = result.result.get("unexpected_index_list")
    # An internal error comes back as a failed result without rows, which must not pass for none.
    if not positions or len(positions) != result.result["unexpected_count"]:
        raise RuntimeError(f"Great Expectations could not check {config.meta['rule']}: {result.exception_info}")
    severity = "error" if config.severity == "critical" else "warning"
    return Failure(config.kwargs["column"], severity, config.meta, config.kwargs, pl.Series(positions, dtype=pl.UInt32))

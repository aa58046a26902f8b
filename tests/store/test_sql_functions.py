import itertools
import json
import math

import duckdb
import pytest
from pytest import approx

from tests.methods.test_risk import risk
from tests.support.commands import ask
from viability.methods.risk import Event

GRID = list(
    itertools.product([-0.4, -0.05, 0.0, 0.02, 0.3], [0.0, 1e-5, 0.003, 0.1, 2.0], [1e-4, 0.1, 0.9, 1.5], [8, 25, 100])
)
MACROS = {
    "decline_within(mu, v, x, h)": Event.FALLS_WITHIN,
    "decline_at(mu, v, x, h)": Event.IS_BELOW_AT,
    "decline_ever(mu, v, x)": Event.EVER_FALLS,
    "extinction_within(mu, v, 500, 500 * x, h)": Event.FALLS_WITHIN,
    "recovery(mu, v, v, 500, 500 * x, h)": Event.RECOVERS,
}


@pytest.mark.parametrize("call", MACROS)
def test_macros_agree_with_the_kernels_far_into_the_tails(example_database, call):
    with duckdb.connect(example_database, read_only=True) as connection:
        query = f"SELECT {call} FROM (SELECT unnest($1) AS mu, unnest($2) AS v, unnest($3) AS x, unnest($4) AS h)"
        found = [value for (value,) in connection.execute(query, list(map(list, zip(*GRID, strict=True)))).fetchall()]
        assert connection.execute(query, [[None], [0.1], [0.1], [25]]).fetchall() == [(None,)]
    expected = [risk(MACROS[call], mu, v, -math.log(x), h, v) for mu, v, x, h in GRID]
    assert found == approx(expected, rel=1e-9, abs=1e-280)
    assert any(0 < value < 1e-100 for value in expected)


@pytest.mark.parametrize("method", ["dennis", "dennis_holmes", "kalman", "regression"])
def test_estimators_in_sql_give_the_stored_estimates(viability, example, method):
    query = f"SELECT stock, unnest(fit_{method}(list(year), list(count))) FROM counts GROUP BY stock ORDER BY stock"
    found = json.loads(viability("sql", query, "--format", "json").out)
    stored = ask(
        f"SELECT mu, status FROM estimates WHERE level = 'stock' AND method = '{method}' AND window_name = 'full' "
        "AND hatchery_effectiveness IS NULL ORDER BY stock"
    )
    assert [(row["mu"], row["status"]) for row in found] == stored.rows()


def test_estimators_in_sql_refuse_lists_that_mix_stocks(viability, example):
    assert "group by stock_id" in viability("sql", "SELECT fit_dennis(list(year), list(count)) FROM counts", code=1).err
    assert "no_counts" in viability("sql", "SELECT fit_kalman([], []).status").out

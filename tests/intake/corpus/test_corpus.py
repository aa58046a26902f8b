"""A file that a release read rightly keeps loading with the same options, names, ids and counts.

`released.json` holds what `outcome` gave under the released code. Never record it from the code under test.
The first release also took the last column of `wide_and_harvest` and `wide_and_index` for a stock.
Only their creeks are kept.
"""

import json
from pathlib import Path

import pytest

from tests.intake.corpus.outcome import outcome
from tests.intake.corpus.shapes import INVENTED, REAL

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", INVENTED)
def test_an_invented_shape_loads_as_it_did(tmp_path, name):
    text, options = INVENTED[name]
    (path := tmp_path / f"{name}.csv").write_bytes(text.encode())
    assert outcome(path, options) == RELEASED[name]


@pytest.mark.parametrize("name", REAL)
def test_a_real_file_loads_as_it_did(shared, name):
    assert outcome(shared / "data" / name, REAL[name]) == RELEASED[name]

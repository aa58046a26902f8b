"""Rows chosen by a condition."""

import pytest

from viability._base.errors import ViabilityError

TEXT = "stock,year,count,Life Stage\nA,2001,9,Adult\nA,,x,Smolt\nA,2002*,100,Adult\nA,2003,20,\n"


@pytest.mark.parametrize(
    ("where", "counts"),
    [
        ("\"Life Stage\" = 'Adult'", [9, 100]),
        ("life_stage IS NULL", [20]),
        ("count > 10", [100, 20]),
        ("year >= 2002", [100, 20]),
        ("column_3 = 9", [9]),
    ],
)
def test_rows_are_kept(read, where, counts):
    assert read(TEXT, where=where).rows["count"].to_list() == counts


def test_a_saved_condition_is_recorded_with_the_rows_left_out(read):
    reading = "\n".join(read(TEXT, sources=[{"file": "*.csv", "where": "Life_Stage <> 'Smolt'"}]).reading)
    assert "where Life_Stage <> 'Smolt': 2 of 4" in reading and "that condition: 3, 5." in reading
    assert "blank or unreadable cell in the condition: 5." in reading


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("Lifestag = 'Adult'", "no column 'lifestag'.*nearest is Life_Stage"),
        ("Life_Stage = 'adult'", "no row meets.*'Adult', 'Smolt'"),
        ("count >", "not a whole SQL expression"),
        ("count + 1", "not true or false"),
        ("max(count) > 1", "many rows"),
        ("count IN (SELECT 1)", "query within it"),
        ("Life_Stage > 1", "cannot be used"),
    ],
)
def test_a_wrong_condition(read, where, message):
    with pytest.raises(ViabilityError, match=message):
        read(TEXT, where=where)


def test_a_block_keeps_its_name_when_its_first_row_goes(read):
    text = "stock,year,count\nA,2002,1\n,2003,2\nB,2001,3\n,2002,4\n"
    assert read(text, where="year > 2001", blank_names="above").rows["stock"].to_list() == ["A", "A", "B"]


def test_a_known_layout(check, shared):
    rows, _ = check(shared / "data/misread_more/cax_splices.csv", where="SpawningYear >= 2015")
    assert rows["year"].min() == 2015

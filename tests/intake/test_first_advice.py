"""The first thing that a refusal says is the thing to do, on shapes that agencies publish."""

from datetime import date, timedelta

import pytest

from viability._base.errors import ViabilityError
from viability.report.records.load_summary import describe_reading

DAYS = [date(year, 5, 20) + timedelta(n) for year in (2010, 2011) for n in range(20)]
BIRDS = "Route,Species,Year,Count\n" + "".join(
    f"{route},{bird},{year},3\n"
    for route, last in (("North", 2006), ("South", 2004))
    for year in range(2001, last + 1)
    for bird in ("Wren", "Crow", "Jay")
    if bird != "Wren" or year in (2002, 2003)
)


def refusal(check, text, **settings):
    with pytest.raises(ViabilityError) as error:
        check(text, max_error_share=0.05, **settings)
    return str(error.value)


@pytest.mark.parametrize("count", [["Chin"], ["Chin", "Stlhd"]])
def test_a_run_that_labels_the_day_is_no_stock(check, count):
    rows = (f"Dam,{day},{'Sp' if day.month == 5 else 'Su'},{day.day},{day.day + 3}\n" for day in DAYS)
    message = refusal(check, "Project,Date,Chinook Run,Chin,Stlhd\n" + "".join(rows), count=count)
    assert message.splitlines()[1].endswith("--duplicates sum") and "differ in 'Chinook Run'" in message
    assert "--stock" not in message and "--where" not in message


def test_days_are_to_be_added(check):
    message = refusal(check, "stock,Date,count\n" + "".join(f"Alder,{day},{day.day}\n" for day in DAYS))
    assert "--duplicates sum\n      gives 1 stock of 2 years, adding each year's days" in message


def test_a_column_of_dates_is_named(check):
    assert "give --year Seen." in refusal(check, "stock,Seen,count\nA,2001-11-20,4\nA,2002-11-21,5\n")


def test_a_sum_is_offered_before_its_parts_and_a_key_last(check):
    rows = "".join(f"{year},{year - 1000},2,3,2,5\n" for year in range(2001, 2006))
    message = refusal(check, "Year,RunKey,Count10,Count20,StopTotal,BirdTotal\n" + rows)
    assert "choosing from --count BirdTotal" in message and message.splitlines()[0].endswith("RunKey.")


def test_a_bad_year_is_listed_once(check):
    message = refusal(check, "Year,Alder,Birch\n2001,1,2\nsoon,3,4\n2003,5,6\n")
    assert message.count("row 3:") == 1 and "more." not in message


@pytest.mark.parametrize(("where", "first"), [("Species = 'Wren'", 2001), ("Species = 'Wren' AND Year > 2001", 2002)])
def test_other_species_show_that_a_survey_was_made(check, where, first):
    rows, _ = check(BIRDS, stock=["Route"], where=where, absent="zero")
    assert set(rows.select("stock", "species", "year", "count").rows()) == {
        (route, "Wren", year, 3 * (year in (2002, 2003)))
        for route, last in (("North", 2006), ("South", 2004))
        for year in range(first, last + 1)
    }


def test_every_row_left_out_is_recorded_and_few_are_shown(read):
    text = "stock,year,count\n" + "".join(f"{stock},{year},5\n" for year in range(1901, 2001) for stock in "AB")
    reading = read(text, where="stock = 'A'").reading
    assert ", 199, 201." in " ".join(reading) and ", 41 and more;" in describe_reading("counts.csv", reading)


def test_harvest_is_not_first_offered_as_a_stock(check):
    kinds = (("Harvest", 9), ("Spawners", 4))
    rows = "".join(f"Alder,{year},{kind},{n}\n" for year in range(2001, 2009) for kind, n in kinds)
    assert "Data_Type = 'Spawners'" in refusal(check, "stock,year,Data Type,count\n" + rows).splitlines()[1]

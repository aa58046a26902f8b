import math
from pathlib import Path

import pytest

from viability import ViabilityError, intake
from viability._settings.load import LoadSettings

COUNTS = "Year,Ash,Bay\n2001,1000,2000\n2002,500,NA\n"
LOG_CV = math.sqrt(math.expm1(0.2**2))


def load(files, given=None, **settings):
    for name, text in files.items():
        Path(name).write_bytes(text.encode())
    return intake.read_sources(given or list(files), LoadSettings(**settings))


@pytest.mark.parametrize(
    ("name", "errors", "settings", "expected"),
    [
        ("a_se.csv", "Year,Ash,Bay\n2001,0.2,0.2\n2002,NA,0.0001\n", {}, [LOG_CV, None, LOG_CV, None]),
        ("a.SE.csv", "Year,Bay,Ash\n2002,,100\n2001,200,50\n", {}, [0.05, 0.2, 0.1, None]),
        ("a-cv.csv", "Year,Ash CV,Bay CV\n2001,0.1,0.3\n2002,0.2,\n", {}, [0.1, 0.2, 0.3, None]),
        ("a_se.csv", "Year,Ash,Bay\n2001,0.1,0.3\n2002,0.2,\n", {"error_kind": "cv"}, [0.1, 0.2, 0.3, None]),
        ("a_se.csv", "Year,Ash,Bay\n2001,50,200\n2002,100,\n", {"scale": 1000}, [0.05, 0.2, 0.1, None]),
        ("b.csv", "Year,Ash,Bay\n2001,50,200\n2002,100,\n", {"errors": "b.csv"}, [0.05, 0.2, 0.1, None]),
    ],
)
def test_errors_join_their_counts_and_are_never_stocks(folder, name, errors, settings, expected):
    counts, second = load({name: errors, "a.csv": COUNTS}, **settings)
    assert counts.rows["count_cv"].to_list() == pytest.approx(expected)
    assert (second.name, second.content, second.rows.height) == (name, errors.encode(), 0)


def test_a_long_file_may_head_its_errors_as_such(folder):
    files = {"a.csv": "stock,year,count\nAsh,2001,100\n", "e.csv": "stock,year,se\nAsh,2001,10\n"}
    assert load(files, ["a.csv"], errors="e.csv")[0].rows["count_cv"].to_list() == [0.1]


@pytest.mark.parametrize(
    ("others", "message"),
    [
        ({"a_se.csv": "Year,Ash,Bay\n2001,0.1,0.1\n"}, "Only a.csv has 'Ash' in 2002"),
        ({"a_se.csv": "Year,Ash,Bay,Elm\n2001,0.1,0.1,0.1\n2002,0.1,0.1,0.1\n"}, "Only a_se.csv has 'Elm'"),
        ({"a_se.csv": COUNTS}, "unclear of what kind"),
        ({"a_cv.csv": "Year,Ash,Bay\n2001,15,20\n2002,15,\n"}, "too large"),
        ({"a_cv.csv": COUNTS, "a_se.csv": COUNTS}, "could hold its errors"),
    ],
)
def test_errors_that_do_not_fit_are_refused(folder, others, message):
    with pytest.raises(ViabilityError, match=message):
        load({"a.csv": COUNTS, **others})


def test_small_errors_of_a_small_index_need_their_kind(folder):
    files = {"a.csv": "year,count\n2001,2\n2002,4\n", "a_se.csv": "year,count\n2001,0.2\n2002,0.2\n"}
    with pytest.raises(ViabilityError, match="--error-kind se"):
        load(files)
    assert load(files, error_kind="se")[0].rows["count_cv"].to_list() == [0.1, 0.05]


def test_a_folder_of_jara_files_is_paired(shared):
    marlin, _, skate, _ = intake.read_sources([str(shared / "data/jara")], LoadSettings())
    assert marlin.rows["count_cv"][0] == pytest.approx(math.sqrt(math.expm1(0.162555976713643**2)))
    assert skate.rows["count_cv"].is_null().equals(skate.rows["count"].is_null())


def test_both_files_are_stored_and_verified(viability, folder):
    load({"a.csv": COUNTS, "a_se.csv": "Year,Ash,Bay\n2001,50,200\n2002,100,\n"})
    viability("run", "a.csv", "a_se.csv", "--only", "review")
    viability("load", "a.csv", "a_se.csv")
    viability("verify")
    viability("replay", "1")
    viability("export", "1", "--out", "bundle")
    assert sorted(path.name for path in folder.glob("bundle/sources/*/*")) == ["1-a.csv", "2-a_se.csv"]


def test_a_total_is_left_out_of_both_files(folder):
    years = range(2001, 2009)
    files = {
        "a.csv": "Year,Ash,Bay,Total\n" + "".join(f"{year},{year - 1000},500,{year - 500}\n" for year in years),
        "a_cv.csv": "Year,Ash,Bay,Total\n" + "".join(f"{year},0.2,0.3,0.17\n" for year in years),
    }
    assert set(load(files)[0].rows.select("stock", "count_cv").rows()) == {("Ash", 0.2), ("Bay", 0.3)}

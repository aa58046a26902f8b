import polars as pl
import pytest

from viability._base.errors import ViabilityError
from viability._base.tidy import CHECKED_ROWS, FINDINGS
from viability.quality.suites import run_suite

HEADER = "stock,year,count\n"


def test_each_error_rejects_its_row_once(check):
    cases = {
        "A,1990,0": None,
        "A,1991,": None,
        "A,1992,-3": "impossible_count",
        "A,1993,<5": "unreadable_count",
        "A,1994,NaN": "unreadable_count",
        "A,1995,inf": "unreadable_count",
        "A,20015,-3": "impossible_year",
        "A,95,5": "impossible_year",
        "A,1995.5,5": "unreadable_year",
        "A,,5": "missing_year",
        ",1996,5": "missing_stock",
        "A,1997,1,234": "malformed_row",
    }
    rows, findings = check(HEADER + "\n".join(cases))
    assert (rows.schema, findings.schema) == (CHECKED_ROWS, FINDINGS)
    assert rows["disposition"].to_list() == ["rejected" if rule else "accepted" for rule in cases.values()]
    assert findings.select("severity", "source_row", "rule").rows() == [
        ("error", row, rule) for row, rule in enumerate(cases.values(), 2) if rule
    ]
    assert rows.select("count", "count_text").row(3) == (None, "<5")
    assert findings["message"][1].startswith("The count '<5' is not a number.")


def test_an_impossible_side_value_voids_only_itself(check):
    columns = ["frac_wild", "age_3", "catch", "recruits", "recovery_target", "generation_years", "count_type"]
    good = [1, 0, 0, 12, 500, 4.5, "index"]
    bad = ["1.2", "-0.001", "lots", "-1", "0", "101", "guess"]
    lines = [["A", 1990 + at, 7, *good[:at], bad[at], *good[at + 1 :]] for at in range(len(good))]
    rows, findings = check("\n".join(",".join(map(str, line)) for line in [[HEADER.strip(), *columns], *lines]))
    assert set(rows.select("disposition", "count").rows()) == {("accepted", 7)}
    assert rows.select(columns).rows() == [(*good[:at], None, *good[at + 1 :]) for at in range(len(good))]
    assert set(findings["severity"]) == {"warning"}
    assert [message.split("'")[1] for message in findings["message"]] == bad


def test_small_values_among_percentages_are_not_taken_for_shares(check):
    lines = [f"A,{1990 + at},7,{value},{value}" for at, value in enumerate([80, 70, 60, 50, 40, 0.8, 0])]
    rows, findings = check("stock,year,count,frac_wild,age_4\n" + "\n".join(lines))
    assert rows["frac_wild"].to_list() == [0.8, 0.7, 0.6, 0.5, 0.4, 0.008, 0]
    assert rows["age_4"].to_list() == [None] * 6 + [0]
    assert findings.filter(rule="not_shares")["source_row"].to_list() == [7]


def test_repeats_fold_and_conflicts_are_errors_across_files(check):
    header = "stock,year,count,frac_wild,catch\n"
    first = header + "A,1990,5,0.5,\nA,1991,6,,\nA,1992,,,\nA,1993,-1,,\n"
    second = header + "a,1990,5.0,0.6,3\na,1991,7,,\na,1992,8,,\na,1993,9,,\n"
    for files in ((second, first), (first, second)):
        rows, findings = check(*files)
        accepted = rows.filter(disposition="accepted").sort("year")
        assert accepted.select("year", "count", "frac_wild", "catch").rows() == [
            (1990, 5, None, 3),
            (1992, 8, None, None),
            (1993, 9, None, None),
        ]
    assert findings.select("source_file", "source_row", "rule").rows() == [
        ("1.csv", 3, "conflicting_counts"),
        ("1.csv", 5, "impossible_count"),
        ("2.csv", 3, "conflicting_counts"),
        ("1.csv", 2, "conflicting_side_values"),
        ("1.csv", 4, "repeated_row"),
        ("2.csv", 2, "repeated_row"),
    ]
    assert "6 (1.csv, row 3) and 7 (2.csv, row 3)" in findings["message"][0]


def with_errors(n_errors, n_rows):
    return HEADER + "".join(f"S{n},1990,{-2 if n < n_errors else 5}\n" for n in range(n_rows))


def test_five_percent_of_errors_pass_and_all_are_listed(check):
    _, findings = check(with_errors(300, 6000), max_error_share=0.05)
    assert findings["source_row"].to_list() == list(range(2, 302))


def test_the_limit_applies_to_each_file(check):
    with pytest.raises(ViabilityError) as refusal:
        check(HEADER + "".join(f"T{n},1990,5\n" for n in range(900)), with_errors(12, 200), max_error_share=0.05)
    lines = str(refusal.value).splitlines()
    assert lines[0] == "2.csv: 12 of 200 rows in error (6.0%); the limit is 5%."
    assert lines[1].startswith("  2.csv, row 2: The count '-2'")
    assert lines[-2] == "  ... and 2 more."
    assert "load.max_error_share" in lines[-1]


def test_strict_refuses_one_error(check):
    with pytest.raises(ViabilityError, match=r"1 of 100 rows in error .* strict"):
        check(with_errors(1, 100), strict=True)


@pytest.mark.great_expectations
def test_an_internal_error_is_not_a_pass():
    with pytest.raises(RuntimeError, match="could not check"):
        run_suite("repeats", pl.DataFrame({"n_counts": [1], "copy_number": [1]}))


def test_a_long_file_checked_in_parts_has_the_same_findings(check, monkeypatch):
    text = HEADER + "A,1990,5\nA,1991,-3\nA,1992,4\nA,,5\nA,20015,-3\nA,1994,-2\n"
    whole = check(text)
    monkeypatch.setattr("viability.quality.suites._ROWS_AT_ONCE", 3)
    assert whole[1]["source_row"].to_list() == [3, 5, 6, 7]
    assert all(map(pl.DataFrame.equals, whole, check(text)))

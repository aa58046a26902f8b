import polars as pl

from viability import quality
from viability._base.tidy import COUNTS, FINDINGS

STEADY = [520, 480, 610, 550, 470, 590, 530, 500, 640, 560, 490, 575]


def accepted(rows):
    return rows.filter(disposition="accepted").select(COUNTS.names())


def test_each_rule_points_at_its_row(check):
    series = {
        "Sound": STEADY,
        "Gappy": [*STEADY[:3], "", *STEADY[3:6], "", "", *STEADY[6:]],
        "Zeros": [*STEADY[:4], 0, 0, 0, *STEADY[4:]],
        "Tenfold": [*STEADY, 6100],
        "Thousands": [100, 900, 200, 1500, 300, 1100, 0.2, 1.3, 0.1, 0.8, 0.3, 1.2],
        "Slip": [*STEADY[:5], 59000, *STEADY[6:]],
        "Short": STEADY[:9],
        "Uncounted": ["", ""],
        "Original": STEADY,
        "Mill Cr": STEADY,
        "Mill Cr.": STEADY,
        "Stray": STEADY,
        "Retyped": STEADY,
    }
    lines = [
        f"Coast Chum,{'Coho' if stock == 'Stray' else 'Chum'},{stock},{year},"
        f"{count and count * (1 + n / 13)}," + ("index" if stock == "Retyped" and year > 1995 else "total")
        for n, (stock, counts) in enumerate(series.items())
        for year, count in enumerate(counts, 1990)
    ]
    lines += [line.replace("Original", "Copy") for line in lines if "Original" in line]
    rows, _ = check("esu,species,stock,year,count,count_type\n" + "\n".join(lines))
    findings = quality.check_series(accepted(rows))
    assert findings.schema == FINDINGS
    assert findings.select("stock", "rule", "year").rows() == [
        ("Gappy", "gap", 1999),
        ("Zeros", "zero_run", 1994),
        ("Tenfold", "unit_jump", 2002),
        ("Thousands", "unit_jump", 1996),
        ("Slip", "isolated_jump", 1995),
        ("Short", "short_series", 1990),
        ("Uncounted", "no_counts", 1990),
        ("Original", "twin_series", 1990),
        ("Mill Cr", "similar_names", 1990),
        ("Mill Cr.", "similar_names", 1990),
        ("Stray", "possibly_misfiled", 1990),
        ("Retyped", "mixed_count_types", 1996),
        ("Copy", "twin_series", 1990),
    ]
    for stock, year, row in findings.select("stock", "year", "source_row").rows():
        assert f",{stock},{year}," in lines[row - 2]
    assert findings["message"][0].endswith("series: 3. The longest gap is between 1996 and 1999.")
    assert quality.check_series(accepted(rows).reverse()).equals(findings)


def test_the_odd_species_out_is_found_where_the_esu_names_none(check):
    species = ["Coho", "Coho salmon", "Coho", "Chum"]
    rows, _ = check(
        "esu,species,stock,year,count\n" + "".join(f"Coast,{s},S{n},1990,\n" for n, s in enumerate(species))
    )
    assert quality.check_series(accepted(rows)).filter(rule="possibly_misfiled")["stock"].to_list() == ["S3"]


def test_no_counts_give_no_findings():
    assert quality.check_series(COUNTS.to_frame()).equals(FINDINGS.to_frame())


def test_the_noaa_file(check, noaa_file):
    rows, findings = check(noaa_file, strict=True)
    counts = accepted(rows)
    counted = counts.drop_nulls("count")
    assert (counted.height, counted["stock_id"].n_unique(), counts["stock_id"].n_unique()) == (6401, 182, 183)
    assert counted["count"].to_list() == [
        count for count in pl.read_csv(noaa_file, infer_schema_length=None)["NUMBER_OF_SPAWNERS"] if count != -99
    ]
    assert findings.select("rule", "source_row").rows() == [("impossible_age_share", row) for row in (1860, 1861)]
    warnings = quality.check_series(counts)
    assert dict(warnings["rule"].value_counts().rows()) == {
        "gap": 48,
        "unit_jump": 5,
        "short_series": 4,
        "twin_series": 2,
        "similar_names": 2,  # Skokomish and Skykomish
        "no_counts": 1,
        "possibly_misfiled": 1,
        "zero_run": 1,
    }
    assert warnings.filter(rule="possibly_misfiled")["source_row"].item() == 3861
    assert warnings.filter(rule="twin_series", stock="Cedar River")["message"].item().startswith("22 counts")


def test_the_wildlife_files(check, shared):
    rows, _ = check(shared / "data/wildlife/classic.csv", shared / "data/wildlife/gpdd_vertebrates.csv", strict=True)
    totals = accepted(rows).group_by("file_number").agg(pl.col("count").count(), pl.col("stock_id").n_unique())
    assert sorted(totals.rows()) == [(1, 350, 11), (2, 13959, 656)]

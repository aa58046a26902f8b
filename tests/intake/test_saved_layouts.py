"""A reading can be saved, corrected and given back."""

from pathlib import Path

import openpyxl
import polars as pl
import pytest

from tests.intake.corpus.shapes import INVENTED, REAL
from tests.support.commands import ask, run_command
from viability import intake
from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings

WIDE = "Counts of spawners\nYear,Alder,Birch,Total\n" + "".join(
    f"{2000 + n},{n + 10},{n + 20},{2 * n + 30}\n" for n in range(6)
)


def read(path, layout=None, **options):
    if layout is not None:
        Path("layout.toml").write_text(layout, encoding="utf-8")
        options["layouts"] = ["layout.toml"]
    return intake.read_sources([str(path)], LoadSettings(**options))[0]


def saved(path, *edits, **options):
    """With each pair of texts replaced, in one line each."""
    text = intake.layout_of(str(path), LoadSettings(**options))
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert text.count(old) == 1, text
        text = text.replace(old, new)
    return text


def written(text, name="counts.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def counts(source):
    return {(stock, int(year)): count for stock, year, count in source.rows["stock", "year", "count"].rows()}


def rows_of(source):
    rows = intake.identify([source], pl.DataFrame(), LoadSettings()).drop("row_hash")
    return rows.sort("sheet", "source_row", "source_column", maintain_order=True)


def differing(files):
    """Those that load directly, but give other rows by their saved layout."""
    found, n_loaded = [], 0
    for path, options in files:
        try:
            direct = read(path, **options)
        except ViabilityError:
            continue
        n_loaded += 1
        kept = {name: value for name, value in options.items() if name == "errors"}
        if not rows_of(read(path, saved(path, **options), **kept)).equals(rows_of(direct)):
            found.append(str(path))
    return found, n_loaded


def test_every_invented_shape_gives_the_same_rows_by_its_saved_layout(folder):
    files = [(written(text, f"{name}.csv"), options) for name, (text, options) in INVENTED.items()]
    assert differing(files) == ([], len(files))


def test_every_real_file_gives_the_same_rows_by_its_saved_layout(shared, folder):
    files = [(path, {}) for path in sorted((shared / "data").rglob("*.*")) if path.suffix != ".md"]
    found, n_loaded = differing(
        [*files, *((shared / "data" / name, options) for name, options in REAL.items() if options)]
    )
    assert found == []
    assert n_loaded > 100


def test_next_years_file_needs_only_the_layout(folder):
    layout = saved(written(WIDE))
    later = "New title\nand another\nBirch,Year,Cedar,Alder\n" + "".join(
        f"{n + 20},{2000 + n},7,{n + 10}\n" for n in range(7)
    )
    source = read(written(later, "next.csv"), layout)
    assert counts(source) == counts(read("counts.csv")) | {("Alder", 2006): 16, ("Birch", 2006): 26}
    assert "does not list them: the numbers under 'Cedar'" in source.reading[1]
    with pytest.raises(ViabilityError, match="'Cedar' would be left out"):
        read("next.csv", layout, strict=True)


def test_a_lone_stock_keeps_its_name_in_next_years_file(folder):
    layout = saved(written("year,count\n2001,5\n2002,6\n", "Alder 2002.csv"))
    assert set(read(written("year,count\n2003,7\n", "Alder 2003.csv"), layout).rows["stock"]) == {"Alder 2002"}


@pytest.mark.parametrize(("cells", "beyond"), [("A2:D6", "row 7"), ("A2:C", "column D")])
def test_numbers_just_beyond_a_closed_range_give_a_warning(folder, cells, beyond):
    source = read(written(WIDE), saved("counts.csv", '"A2:"', f'"{cells}"'))
    assert [line for line in source.reading if line.startswith("Warning")] == [
        f"Warning: left out, as the range {cells} is closed: the numbers in {beyond}. Widen it to read them."
    ]


def test_any_table_can_be_read_by_hand(folder):
    book = openpyxl.Workbook()
    for row in (
        ["notes"],
        [],
        [None, "place", "'03", "'04"],
        [None, "Alder", 5, 6],
        [None, "Mean", 1, 2],
        [9, 9, 9, 9],
    ):
        book.active.append(row)
    book.save("odd.xlsx")
    layout = """
        [[tables]]
        range = "B3:D5"
        header_rows = [3]
        years_across = true
        columns = [
            { header = "place", role = "stock" },
            { column = "C", role = "count", year = 2003 },
            { column = "D", role = "count", year = 2004 },
        ]"""
    assert counts(read("odd.xlsx", layout)) == {
        ("Alder", 2003): 5,
        ("Alder", 2004): 6,
        ("Mean", 2003): 1,
        ("Mean", 2004): 2,
    }


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('role = "year"', 'role = "yaer"', "'yaer' is no role. Did you mean 'year'"),
        ('role = "year"', 'role = "unused"', "needs a column with the role year"),
        ('"A2:"', '"2A"', "'2A' is not a range"),
        ('header = "Birch"', 'header = "Beech"', "has no column 'Beech' in A2:, as layout.toml expects"),
    ],
)
def test_a_mistake_in_a_layout_is_named(folder, old, new, words):
    with pytest.raises(ViabilityError, match=words):
        read(written(WIDE), saved("counts.csv", old, new))


def test_an_option_that_a_layout_makes_idle_is_refused(folder):
    with pytest.raises(ViabilityError, match="can have no effect"):
        read(written(WIDE), saved("counts.csv"), count=["Alder"])


def test_a_refused_file_offers_a_layout_which_is_written_and_then_stored(viability, folder):
    written(
        "Jahrgang,Ort,Tiere,Gewicht\n" + "".join(f"{2000 + n},{at},{n + 5},{n}.5\n" for at in "AB" for n in range(6))
    )
    assert run_command(["load", "counts.csv", "--dry-run"], 1).err.rstrip().endswith("give it with --layouts.")
    run_command(["load", "counts.csv", "--save-layout", "ours.toml"], 2)
    run_command(["load", "counts.csv", "--dry-run", "--save-layout", "ours.toml"], 1)
    assert "already exists" in run_command(["load", "counts.csv", "--dry-run", "--save-layout", "ours.toml"], 1).err
    assert '{ header = "Gewicht", role = "unused" },  # 0.5, 1.5, 2.5' in Path("ours.toml").read_text(encoding="utf-8")
    viability("load", "counts.csv", "--layouts", "ours.toml")
    assert ask("SELECT count FROM counts WHERE stock = 'B' AND year = 2005").item() == 10
    stored = ask("SELECT layout FROM source_files").item()
    assert '{ header = "Tiere", role = "count" },' in stored
    assert "1.5" not in stored


def test_goals_can_be_read_by_a_saved_layout_too(folder):
    written("Ziele\nFluss,Gebiet,Soll,Notiz\nAlder,North,1.5,a\nBirch,North,0.75,b\n", "goals.csv")
    refusal = run_command(["load", "--goals", "goals.csv", "--dry-run", "--save-layout", "ours.toml"], 1).err
    assert refusal.rstrip().endswith("give it with --layouts.")
    text = Path("ours.toml").read_text(encoding="utf-8").replace('"Gebiet", role = "kept"', '"Gebiet", role = "mpg"')
    written(text.replace("columns = [", "scale = 1000\ncolumns = ["), "ours.toml")
    (source,) = intake.read_goals(LoadSettings(goals=["goals.csv"], layouts=["ours.toml"]), has_counts=True)
    assert source.rows["population", "mpg", "goal"].rows() == [("Alder", "North", 1500), ("Birch", "North", 750)]

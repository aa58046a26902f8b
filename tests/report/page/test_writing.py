"""Which reports can be written, and where."""

from pathlib import Path

from tests.support.commands import ask
from tests.support.counts import noisy_walk, stock
from tests.support.pages import html_of
from viability.report.page import contents


def test_any_run_has_a_report_and_nothing_else_is_overwritten(viability, history):
    for run in range(1, 7):
        viability("report", "--run", run)
        assert ask(f"SELECT digest FROM runs WHERE run_id = {run}").item() in Path(
            f"viability-run-{run}.html"
        ).read_text("utf-8")
    before = history.read_bytes()
    assert "is not a report" in viability("report", "--out", history, code=1).err
    assert "folder does not exist" in viability("report", "--out", "absent/report.html", code=1).err
    assert history.read_bytes() == before


def test_a_large_run_gets_its_pages_by_esu(viability, example, monkeypatch):
    monkeypatch.setattr(contents, "MOST_STOCK_PAGES", 10)
    viability("report", "--out", "all.html")
    viability("report", "--esu", "north", "--out", "north.html")
    assert [Path(name).read_text("utf-8").count(' data-of="esu') for name in ("all.html", "north.html")] == [0, 4]
    assert "No ESU has 'east'" in viability("report", "--esu", "east", code=1).err


def test_a_report_says_what_its_figures_rest_on(viability, history, folder):
    stock("Other", noisy_walk(1, 30)).write_csv("other.csv")
    (folder / "fine.toml").write_text("confidence = 0.975")
    viability("run", "other.csv", "--replace", "--config", "fine.toml")
    replaced, first = html_of("viability-run-9.html"), viability("report", "--run", 1)
    n_before = ask("FROM answers.history WHERE run_id = 3").height
    assert replaced.count("<td>It has left the review") == n_before > 0
    assert replaced.count("<td>It is new to the review") == 1
    assert "97.5% intervals" in replaced and "Backtest on these counts" not in replaced
    assert "Ivy Creek: it is counted in 6" in html_of(first.out.split()[-1])
    assert "came after" in viability("report", "--run", 1, "--since", 2, code=1).err

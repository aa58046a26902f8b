from tests.support.commands import ask


def write_history(viability, path):
    """After the example: run 2 has one stock's last five counts slashed, run 3 another headline; 4 is a backtest."""
    query = "SELECT esu, mpg, stock, species, year, count / 50 AS count FROM counts WHERE stock = 'Dogwood Creek'"
    revision = path.with_name("revision.csv")
    ask(f"{query} ORDER BY year DESC LIMIT 5", path).write_csv(revision)
    viability("tag", "1", "check-in", "--db", path)
    viability("load", revision, "--db", path)
    viability("assess", "--like", "1", "--db", path)
    viability("assess", "--like", "1", "--window", "full", "--window", "moving", "--db", path)
    viability("backtest", "--horizon", "6", "--db", path)
    small = path.with_name("small.toml")
    small.write_text(
        "[indicator_study]\nprocess_variances = [0.01, 0.5]\ncounting_variances = [0]\nautocorrelations = [0]\n"
        "[estimator_study]\nlife_histories = ['steelhead']\nseries_years = [20]"
    )
    viability("study", "indicators", "--replicates", "30", "--config", small, "--db", path)
    viability("study", "estimators", "--replicates", "20", "--config", small, "--db", path)

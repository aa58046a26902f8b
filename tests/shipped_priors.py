"""Learn the priors that ship in schemas/priors/, from the real counts in the folder `shared` beside the project.

python -m tests.shipped_priors
"""

import textwrap
from pathlib import Path

import polars as pl

from tests.support.counts import accepted_counts
from viability import Settings
from viability.assess import resolve_settings
from viability.assess.review.priors import PARTS, SHIPPED
from viability.assess.review.risk import learned_risk_prior
from viability.assess.review.roster import populations_of
from viability.assess.series.populations import with_populations
from viability.assess.series.stock_panel import stock_panel
from viability.methods.gompertz import LABELS
from viability.quality.suites import previewing

SHARED = Path(__file__).parents[2] / "shared"
SETTINGS = resolve_settings(Settings())
SOURCES = {
    "salmon": (
        "noaa_2016/PNW_Listed_Salmonids_2016.csv",
        "the spawner counts of NOAA's 2016 review of listed Pacific Northwest salmon and steelhead, which the "
        "Northwest Fisheries Science Center compiled from state and tribal estimates (nwfsc-math-bio/NWCTrends on "
        "GitHub, CC0)",
    ),
    "other species": (
        "wildlife/gpdd_vertebrates.csv",
        "the vertebrates other than salmon in the Global Population Dynamics Database, of the NERC Centre for "
        "Population Biology, Imperial College (ropensci/rgpdd on GitHub, CC0)",
    ),
}


def teaching_counts(species, shared=SHARED):
    with previewing():
        counts = accepted_counts([shared / "data" / SOURCES[species][0]])
    own = stock_panel(counts, SETTINGS).units.filter(is_salmon=species == "salmon")
    return counts.filter(pl.col("stock_id").is_in(own["unit_id"].implode()))


def learned_from(counts):
    """The prior that a review of these counts would learn."""
    panel = stock_panel(counts, SETTINGS)
    return learned_risk_prior(populations_of(with_populations(panel, SETTINGS), SETTINGS).populations)


def file_text(species):
    heading = (
        f"The gompertz prior for {species}, behind the review's risk and outlook. It was learned from "
        f"{SOURCES[species][1]}. Each list weighs one part of the grid, in the grid's order. "
        "Written by `python -m tests.shipped_priors`. Other weights would change what stored runs replay to."
    )
    prior = learned_from(teaching_counts(species))
    lines = textwrap.wrap(heading, 120, initial_indent="# ", subsequent_indent="# ")
    lines += ["", f"n_stocks = {prior.n_stocks}"]
    for part in PARTS:
        weights = [weight for (own, _), weight in zip(LABELS, prior.weights, strict=True) if own == part]
        listed = " ".join(f"{weight:.6g}," for weight in weights)
        indent = dict.fromkeys(("initial_indent", "subsequent_indent"), "    ")
        lines += [f"{part} = [", *textwrap.wrap(listed, 120, break_on_hyphens=False, **indent), "]"]
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    for name, path in SHIPPED.items():
        path.write_text(file_text(name), encoding="utf-8")

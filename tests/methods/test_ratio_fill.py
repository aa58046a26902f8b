import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from viability.methods.ratio_fill import by_groups, by_ratio

NAN = np.nan


def summed(counts):
    counts = np.array(counts, float)
    return by_ratio(counts, np.ones(counts.shape, bool))


@st.composite
def regions(draw):
    """Counts with gaps and zeros, and the rows of two to four groups."""
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    counts = np.exp(random.normal(5, 2, (8, 1)) + random.normal(0, 1, (8, 12))).round() + 1
    counts[:, 1:][random.random((8, 11)) < 0.1] = 0
    counts[:, 1:][random.random((8, 11)) < draw(st.floats(0, 0.9))] = NAN
    return counts, np.array_split(random.permutation(8), draw(st.integers(2, 4)))


def test_a_small_case_by_hand():
    found = summed([[10, 40, 20], [100, 100, NAN], [5, 0, 5]])
    assert found.total.tolist() == pytest.approx([115, 140, 25 + 100 * 25 / 25])
    assert found.share_filled.tolist() == pytest.approx([0, 0, 100 / 125])
    guesses = {(10, 20 * 105 / 105), (100, 100 * 15 / 25), (5, 5 * 110 / 120), (40, 20 * 100 / 105)}
    guesses |= {(100, 100 * 40 / 25), (20, 20 * 5 / 5), (5, 5 * 20 / 20)}
    scatter = np.mean([np.log(guess / count) ** 2 for count, guess in guesses])
    factor = np.exp(1.645 * np.sqrt(scatter * (1 + (20**2 + 5**2) / 25**2)))
    assert [end[2] for end in found.ends] == pytest.approx([25 + 100 / factor, 25 + 100 * factor])


def test_a_year_with_no_count_has_no_total_and_one_series_has_no_range():
    found = summed([[10, NAN, 30]])
    assert np.isnan(found.total).tolist() == [False, True, False]
    assert np.isnan(found.ends).all()


@given(regions())
def test_groups_add_up_and_no_total_is_under_its_counted_fish(region):
    counts, groups = region
    whole, parts = by_groups(counts, np.ones(counts.shape, bool), groups)
    assert np.isnan(whole.total).tolist() == np.isnan(counts).all(axis=0).tolist()
    assert sum(part.total for part in parts) == pytest.approx(whole.total, nan_ok=True)
    for each, rows in zip((whole, *parts), (range(8), *groups), strict=True):
        low, high = each.ends
        assert each.counted == pytest.approx(np.nansum(counts[list(rows)], axis=0))
        assert not (each.total < each.counted - 1e-9).any()
        assert not ((low > each.total + 1e-6) | (high < each.total - 1e-6) | (low < each.counted - 1e-6)).any()
        assert (each.share_filled[each.n_counted == 0] == 1).all()


@given(st.integers(0, 10**6))
def test_with_fixed_proportions_hiding_counts_of_the_usual_size_changes_nothing(seed):
    random = np.random.default_rng(seed)
    swings = np.exp(random.normal(0, 1, 6))
    counts = np.exp(random.normal(5, 2, (6, 1))) * np.concatenate([swings, 1 / swings])
    hidden = counts.copy()
    for row in (0, 1, 2, 4):  # a whole group may go, but the last keeps a member
        for year in random.choice(6, 3, replace=False):
            hidden[row, [year, year + 6]] = NAN
    groups = [np.array([0, 1]), np.array([2, 3]), np.array([4, 5])]
    whole, parts = by_groups(hidden, np.ones(counts.shape, bool), groups)
    for each, rows in zip((whole, *parts), (range(6), *groups), strict=True):
        assert each.total == pytest.approx(counts[list(rows)].sum(axis=0))

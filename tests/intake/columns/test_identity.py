import hashlib

import polars as pl
import pytest

from viability import intake
from viability._base.tidy import IDENTITY
from viability._settings.load import LoadSettings


@pytest.fixture
def identify(read):
    def identify(*stocks, known=None):
        source = read(
            "stock,species,method,year,count\n" + "".join(f"{stock},1990,5\n" for stock in stocks), blank_names="empty"
        )
        stored = pl.DataFrame() if known is None else known.select("stock_id", *IDENTITY).unique()
        return intake.identify([source], stored, LoadSettings())

    return identify


def test_the_id_is_a_fixed_hash_of_the_identity(identify):
    digest = hashlib.sha256(b"\x1faldercreek\x1f\x1f\x1fcoho").hexdigest()
    assert identify("Alder Creek,Coho,")["stock_id"][0] == int(digest[:13], 16)


def test_spellings_fold_to_one_whatever_the_row_order(identify):
    stocks = ["alder  creek,Coho salmon,", "Alder Creek,Coho,", "ALDERCREEK,,", "Alder Creek,coho,"]
    for order in (stocks, stocks[::-1]):
        rows = identify(*order)
        assert rows["stock_id"].n_unique() == 1
        assert set(rows.select("stock", "species").rows()) == {("Alder Creek", "Coho")}


def test_species_methods_and_numbers_tell_stocks_apart(identify):
    rows = identify("A,Coho,", "A,Chum,", "A,Coho,weir", "Reach 1 2,,", "Reach 12,,")
    assert rows["stock_id"].n_unique() == 5


@pytest.mark.parametrize(("before", "after"), [("Alder,Coho,", "ALDER,,"), ("Alder,,", "ALDER,Coho,")])
def test_a_known_stock_keeps_its_id_and_spelling_with_or_without_a_species(identify, before, after):
    known = identify(before)
    rows = identify(after, known=known)
    assert rows.select("stock_id", "stock", "species").rows() == [(known["stock_id"][0], "Alder", "Coho")]


def test_a_second_species_is_a_new_stock(identify):
    known = identify("A,Coho,", known=identify("A,,"))
    assert identify("A,Chum,", known=known)["stock_id"][0] != known["stock_id"][0]


def test_a_row_that_could_be_either_species_is_faulty(identify):
    rows = identify("A,,", "A,Chum,", known=identify("A,Coho,"))
    assert "Add the species" in rows["row_fault"][0]
    assert rows["row_fault"][1] is None

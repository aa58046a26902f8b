"""Files that a release read rightly, with their options. Add to these; never change one."""

YEARS = range(2005, 2017)
CREEKS = ("Alder Creek", "Birch River", "Cedar Creek", "Dogwood Creek")


def fish(year, series):
    return 100 * (series + 1) + (year * (37 + 6 * series)) % 89


def wide(header, separator=","):
    """A year, and numbers under every other header."""
    rows = ([year, *(fish(year, at) for at in range(header.count(",")))] for year in YEARS)
    return "".join(separator.join(map(str, row)) + "\n" for row in (header.split(","), *rows))


def long(header, row, names=CREEKS[:2]):
    """`row` has {s}tock, {y}ear, count {n}, a smaller number {m} and the stock's number {i}."""
    rows = (
        row.format(s=name, y=year, n=fish(year, at), m=fish(year, at) // 9, i=at + 1, next=year + 1)
        for at, name in enumerate(names)
        for year in YEARS
    )
    return "\n".join((header, *rows)) + "\n"


def one(header, row):
    return long(header, row, CREEKS[:1])


def across(header, labels):
    rows = (f"{label}," + ",".join(str(fish(year, at)) for year in YEARS) for at, label in enumerate(labels))
    return "\n".join((f"{header}," + ",".join(map(str, YEARS)), *rows)) + "\n"


_PLAIN = long("stock,year,count", "{s},{y},{n}")
_FOUR = "Year," + ",".join(CREEKS)
_VISITS = long("Stream,Year,Count", "{s},{y},{n}\n{s},{y},{m}")
_CAX = "PopID,CommonName,Run,CommonPopName,PopFit,SpawningYear,BestValue,"

INVENTED = {
    "plain": (_PLAIN, {}),
    "tabs": (_PLAIN.replace(",", "\t"), {}),
    "bars": (_PLAIN.replace(",", "|"), {}),
    "windows": ("\ufeff" + _PLAIN.replace("\n", "\r\n"), {}),
    "capitals": (_PLAIN.upper(), {}),
    "decimal_commas": (long("stock;year;count", "{s};{y};{n},5"), {}),
    "thousands": (long("stock,year,count", '{s},{y},"1,{n}"'), {}),
    "title_and_footnote": ("Spawner surveys\n\n" + _PLAIN + "\nSource: the regional office\n", {}),
    "comments": ("# Counted on foot\n# Revised in spring\n" + _PLAIN, {}),
    "from_r": (long('"","stock","year","count"', '"{i}{y}","{s}",{y},{n}'), {}),
    "stated_labels": (_PLAIN, {"species": "Coho", "esu": "North Coast"}),
    "zeros_and_blanks": (_PLAIN + "Alder Creek,2017,0\nAlder Creek,2018,\nBirch River,2018,NA\n", {}),
    "missing_years": (_PLAIN + "Alder Creek,2020,7\n", {}),
    "groups": (long("ESU,Population,Run,Species,Year,Spawners", "North,{s},Fall,Chinook,{y},{n}"), {}),
    "two_species": (long("River,Species,Year,Count", "Elk,{s},{y},{n}", ("Coho", "Chum")), {}),
    "species_alone": (long("Species,Year,Count", "{s},{y},{n}", ("Grey Finch", "Red Finch")), {}),
    "site_numbers": (long("site,year,count", "{i},{y},{n}"), {}),
    "state_rows": (long("State,Year,Count", "{s},{y},{n}", ("NC", "SD", "TX")), {"stock": "State"}),
    "notes_column": (long("Stream,Year,Escapement,Notes", "{s},{y},{n},clear water"), {}),
    "wild_share": (long("stock,year,count,frac_wild,catch", "{s},{y},{n},0.8,{m}"), {}),
    "origins": (long("stock,year,wild_count,hatchery_count", "{s},{y},{n},{m}"), {}),
    "long_with_sd": (long("stock,year,count,SD", "{s},{y},{n},{m}"), {}),
    "seasons": (long("stock,year,count", "{s},{y}/{next},{n}"), {}),
    "dates": (long("stock,date,count", "{s},{y}-10-15,{n}"), {"year": "date"}),
    "provisional": (_PLAIN + "Alder Creek,2017*,90\n", {}),
    "picked": (long("Where,When,Seen,Other", "{s},{y},{n},{m}"), {"stock": "Where", "year": "When", "count": "Seen"}),
    "joined_names": (long("River,Reach,Year,Count", "Elk,{s},{y},{n}"), {"stock": ["River", "Reach"]}),
    "visits_max": (_VISITS, {"duplicates": "max"}),
    "visits_sum": (_VISITS, {"duplicates": "sum"}),
    "visits_mean": (_VISITS, {"duplicates": "mean"}),
    "visits_last": (_VISITS, {"duplicates": "last"}),
    "repeated_row": (_PLAIN + _PLAIN.splitlines()[-1] + "\n", {}),
    "reaches_sum": (long("Stream,Reach,Year,Count", "{s},A,{y},{n}\n{s},B,{y},{m}"), {"duplicates": "sum"}),
    "dated_visits_max": (
        long("Stream,Date,Count", "{s},{y}-09-01,{n}\n{s},{y}-10-01,{m}"),
        {"year": "Date", "duplicates": "max"},
    ),
    "one_stock": (wide("Year,Count"), {}),
    "one_named": (wide("Year,Count"), {"name": "Elk River"}),
    "one_with_se": (one("Year,Estimate,SE", "{y},{n},{m}"), {}),
    "one_with_effort": (one("Year,Count,Observers", "{y},{n},{m}"), {}),
    "one_with_total_row": (wide("Year,Count") + "Total,1700\n", {}),
    "no_header": (wide("Year,Count").partition("\n")[2], {}),
    "wide": (wide(_FOUR), {}),
    "wide_semicolons": (wide(_FOUR, ";"), {}),
    "wide_animals": (wide("Year,Wolves,Moose"), {}),
    "wide_picked": (wide("Year,Wolves,Moose,Kills"), {"count": ["Wolves", "Moose"]}),
    "wide_compass": (wide("Year,NE,SE,SW"), {}),
    "wide_codes": (wide("Year,NC,SC,TX"), {}),
    "wide_and_average": (wide(_FOUR + ",Average"), {}),
    "wide_and_harvest": (wide(_FOUR + ",Sport Harvest"), {}),
    "wide_and_index": (wide(_FOUR + ",Area Index"), {}),
    "wide_and_total": (one("Year,Alder,Birch,Cedar,Total", "{y},{n},0,0,{n}"), {}),
    "wide_with_errors": (one("Year,Alder,Alder SE,Birch,Birch SE", "{y},{n},{m},1{n},{m}"), {}),
    "wide_codes_with_sd": (one("Year,NC,SD,TX,SD", "{y},{n},{m},1{n},{m}"), {}),
    "two_row_header": (one("Year,Alder,,Birch,\n,Count,SD,Count,SD", "{y},{n},{m},1{n},{m}"), {}),
    "names_over_two_rows": (",Alder,Birch\n" + wide("Year,Creek,Creek"), {}),
    "across": (across("Stream", CREEKS), {}),
    "across_two_labels": (across("Basin,Site", ("Elk,Upper", "Elk,Lower")), {"stock": ["Basin", "Site"]}),
    "across_each_row": (across("Stream", ("Elk", "Elk")), {"each_row": True}),
    "streamnet": (long(_CAX + "NOSAIJ", "{i},Coho,Fall,{s},Same,{y},Yes,{n}"), {}),
    "streamnet_jacks": (long(_CAX + "TSAIJ,TSAEJ", "{i},Coho,Fall,{s},Same,{y},Yes,1{n},{n}"), {}),
    "streamnet_ages": (
        long(_CAX + "TSAIJ,TSAEJ,Age2Prop,Age3Prop", "{i},Coho,Fall,{s},Same,{y},Yes,1{n},{n},0.2,0.8"),
        {},
    ),
}

_GRANDTAB = ["River System", "Reach", "Count Type", "River", "Hatchery", "Location"]
REAL = {
    "as_saved/2025_BB_Sockeye_BroodTables.xlsx": {},
    "as_saved/Chum extensive pivot.csv": {},
    "as_saved/Data_wolves_moose_Isle_Royale_June2019--Tab1.csv": {"count": ["wolves", "moose"]},
    "as_saved/Goodnews_Sockeye_Brood_Table3.2.2023.csv": {"name": "Goodnews"},
    "as_saved/GrandTab 1975-2015.xlsx": {"stock": _GRANDTAB},
    "as_saved/GrandTab2003_2016eachTrib.csv": {},
    "as_saved/OzetteSockeyeSR2020.csv": {},
    "as_saved/PSChinookSR2020.csv": {},
    "as_saved/SkeenaSteelhead_1956-2024.csv": {},
    "as_saved/SnakeRiver_CAX_NOSA_2026.xlsx": {},
    "as_saved/Spawner_counts_notInJAGS.txt": {},
    "as_saved/grandtab_detail_4.csv": {},
    "as_saved/maxcounts.csv": {"duplicates": "max"},
    "canada_wsp/CU_Data.csv": {},
    "jara/Bluemarlin_ICCAT.csv": {},
    "jara/Yellowspot_skate.csv": {},
    "noaa_2016/PNW_Listed_Salmonids_2016.csv": {},
    "noaa_2020": {},
    "review/klamath_fall_chinook.csv": {},
    "review/snake_2024_counts.csv": {},
    "stock_recruit/Chilkoot_Sock.csv": {},
    "stock_recruit/CodNorwegian.csv": {},
    "stock_recruit/StockData_Agg.csv": {},
    "wildlife/classic.csv": {},
    "wildlife/gpdd_vertebrates.csv": {},
}

"""After any sequence of changes, an incremental refresh gives the same tables as a forced one.

For a longer search, set AVERTED_SEEDS above 2, and AVERTED_CHANGES_AT_ONCE to 1 so that no change can hide another.
"""

import os
import random
import shutil
from contextlib import suppress

import polars as pl
import pytest

from averted.engine import running, setting_tables, steps
from averted.engine.running import build_tables
from averted.project.settings.sections import Settings
from averted.reference.sources import OTHER_FILES, SOURCES
from averted.releases.catalog import release_numbers

LRI = "Lower respiratory infections"
GBD = "measure,location,sex,age,cause,metric,year,val,upper,lower\n"
GHO = "GHO,PUBLISHSTATE,YEAR,REGION,COUNTRY,Display Value,Numeric,Low,High,Comments\n"
DHS = "IndicatorId,DHS_CountryCode,SurveyYear,SurveyId,IsTotal,IsPreferred,Value\n"
UNAIDS = "Indicator,Subgroup,Area,Area ID,Time Period,Data value\n"

# Each gives a file, or a table of settings, that differs for each n from 1 to 9.
FILES = {
    "gbd": lambda n: (
        f"{GBD}Deaths,Mali,Both,<5 years,{LRI},Number,2022,{n}00,950,50\n"
        f"Incidence,Mali,Both,<5 years,{LRI},Number,2022,20000,,\n"
        f"Deaths,Mali,Both,<5 years,Measles,Number,2022,{n}0,,\n"
    ),
    "dhs": lambda n: f"{DHS}CH_DIAR_C_DIA,ML,2021,ML2021DHS,1,1,1{n}\n",
    "who": lambda n: f"{GHO}MALARIA_EST_DEATHS,PUBLISHED,2022,AFR,MLI,{n}000,{n}000,,,\n",
    "unpd": lambda n: (
        f"LocID,Variant,Time,AgeGrp,PopTotal\n466,Medium,2022,0-4,{n}000\n466,Medium,2022,5+,18000\n"
    ),
    "unaids": lambda n: f"{UNAIDS}HIV Prevalence,Adults (15-49) estimate,Mali,MLI,2022,{n}\n",
    "worldbank": lambda n: f"Country Name,Country Code,Indicator Code,2022\nMali,MLI,SH.STA.MMRT,{n}50\n",
    "unicef": lambda n: f"REF_AREA,INDICATOR,SEX,TIME_PERIOD,OBS_VALUE\nMLI,MNCH_PNEUCARE,_T,2021,{n}0\n",
    "names": lambda n: f"name,product,units\nTablets,pneumonia_ppt,{n}\n",
    "custom": lambda n: (
        f"indicator,country,year,value\npneumonia_cfr_u5,KEN,2020,0.0{n}\ndiarrhoea_mortality_u5,MLI,2022,0.00{n}\n"
    ),
    "coefficients": lambda n: f"product,country,year,dalys_per_unit\nwater_pur,Kenya,2022,0.00{n}\n",
    "areas": lambda n: (
        "country,area,year,indicator,value\nMLI,North,2022,population,100\nMLI,South,2022,population,300\n"
        f"MLI,North,2022,pneumonia_cfr_u5,0.0{n}\nMLI,South,2022,pneumonia_cfr_u5,0.02\n"
    ),
    "distribution": lambda n: (
        f"country,period,product,quantity,unit,area,donor\nMali,2022,pneumonia_ppt,{n},box,North,A\n"
        f"Depot,2022,Pills,50,,,\nMali,2022,Tablets,9,,South,B\nKenya,{2022 + n % 2},pneumonia_ppt,10,,,\n"
        f"Kenya,2022,water_pur,100,,,A\nMali,2022,injectable,{n}0,,,\n"
    ),
    OTHER_FILES: lambda n: f"Nothing but the number {n}.",
}
SETTINGS = {
    "project": lambda n: (
        f'[project]\nname = "P{n}"\ncurrency = "C{n}"\nfirst_year = 2022\ncost_per_daly_threshold = {n}'
    ),
    "method": lambda n: f'[method]\ndiscount_rate = 0.0{n}\napproach = "{("revised", "original")[n % 2]}"',
    "fallback": lambda n: f"[fallback]\nmax_year_gap = {n % 3}\nmin_countries = {n}",
    "uncertainty": lambda n: f"[uncertainty]\ndraws = 8\nseed = {n}",
    "conversion": lambda n: f"[conversion]\ndiarrhoea_days = {n}",
    "products": lambda n: (
        f'[products.pneumonia_ppt]\nadherence = 0.{n}\nunit_cost = {n}\n[products.variant_{n % 2}]\nlike = "injectable"'
    ),
    "scenarios": lambda n: (
        f"[scenarios.s]\npopulation = {n}000\nincidence = 0.2\ncoverage = 0.9\neffectiveness = 0.8\n"
        'mortality = { distribution = "uniform", min = 0.01, max = 0.02 }'
    ),
    "diseases": lambda n: f'[diseases.measles_{n}]\ngbd_cause = "Measles"',
    "places": lambda n: f'[places]\nDepot = "{("KEN", "TGO", "exclude")[n % 3]}"',
    "product_names": lambda n: (
        f'[product_names]\nPills = {{ product = "pneumonia_ppt", units = {n} }}\n"*" = "unmodelled"'
    ),
    "packs": lambda n: f"[packs.pneumonia_ppt]\nbox = {n}0",
    "files": lambda n: f'[files."gbd/*"]\nedition = 201{n}\n[files."distribution/*"]\nadditive = true',
    "areas table": lambda n: f"[areas]\nenabled = {str(n % 2 == 1).lower()}",
    "breakdowns": lambda n: f'[breakdowns]\ncolumns = ["{("area", "donor")[n % 2]}"]',
    "costs": lambda n: f'[costs]\nbasis = "{("commodity", "delivered")[n % 2]}"\nthresholds.MLI = {n}00',
    "periods": lambda n: f'[periods.grant]\nfrom = "2022-0{n}"\nto = "2023-06"',
    "watch": lambda n: f"[watch]\nsettle_seconds = {n}",
    "freshness": lambda n: f"[freshness]\ngbd = {n}",
    "downloads": lambda n: f"[downloads]\nevery_days = {n}",
}
CHANGES = [*FILES, *SETTINGS, "locked_years", "deleted file", "library", "killed run"]
SEEDS = range(int(os.environ.get("AVERTED_SEEDS", "2")))


class Killed(BaseException):
    pass


class ChangingProject:
    def __init__(self, folder, chance, monkeypatch):
        self.folder, self.chance, self.monkeypatch = folder, chance, monkeypatch
        self.numbers = dict.fromkeys([*FILES, *SETTINGS], 1)
        self.lock = ""

    def write_all(self):
        for name in FILES:
            self.write_file(name)
        self.write_settings()

    def path_of(self, name):
        return self.folder.root / "inputs" / ("readme.txt" if name == OTHER_FILES else f"{name}/a.csv")

    def write_file(self, name):
        self.folder.write(self.path_of(name), FILES[name](self.numbers[name]))

    def write_settings(self):
        self.folder.settings("\n".join([*(text(self.numbers[n]) for n, text in SETTINGS.items()), self.lock]))

    def change(self, name):
        if name in self.numbers:
            self.numbers[name] = self.chance.choice([n for n in range(1, 10) if n != self.numbers[name]])
        if name in FILES:
            self.write_file(name)
        elif name == "deleted file":
            self.path_of(self.chance.choice(list(FILES))).unlink(missing_ok=True)
        elif name == "library":
            versions = f"polars {self.chance.random()}"
            self.monkeypatch.setattr(steps, "library_versions", lambda: versions)
        elif name == "killed run":
            self.killed_run()
        elif name == "method":
            self.lock = ""  # A lock holds only under the method of its release.
        elif name == "locked_years":
            self.write_settings()
            self.lock = f"[locked_years]\n2022 = {release_numbers(self.folder.build().project)[-1]}"
        self.write_settings()

    def killed_run(self):
        """It works on inputs that are then changed back, and stops between two tables."""
        before, left = self.path_of("custom"), [self.chance.randrange(2, 40)]
        content = before.read_bytes() if before.exists() else None
        self.folder.write(before, FILES["custom"](0))

        def write_or_die(*arguments, write=running.write_rows):
            left[0] -= 1
            if not left[0]:
                raise Killed
            return write(*arguments)

        with self.monkeypatch.context() as patch, suppress(Killed):
            patch.setattr(running, "write_rows", write_or_die)
            build_tables(self.folder.store)
        before.unlink() if content is None else before.write_bytes(content)


@pytest.fixture(scope="module")
def start(new_folder):
    """In a world of four countries, which is much quicker to build."""
    few = setting_tables.countries().filter(pl.col("iso3").is_in(["KEN", "MLI", "NPL", "TGO"]))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(setting_tables, "countries", lambda: few)
        folder = new_folder()
        ChangingProject(folder, None, None).write_all()
        build_tables(folder.store)
        yield folder


def test_the_changes_cover_every_folder_and_every_table_of_settings():
    assert set(FILES) == {*SOURCES, OTHER_FILES}
    assert {*(name.removesuffix(" table") for name in SETTINGS), "locked_years"} == set(Settings.model_fields)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_incremental_refresh_equals_a_forced_one(start, folder, new_folder, monkeypatch, seed):
    """Two seeds in a row make every kind of change between them."""
    changes = random.Random(seed // 2).sample(CHANGES, len(CHANGES))[seed % 2 :: 2]
    project = ChangingProject(folder.copy_from(start), random.Random(seed), monkeypatch)
    at_once = int(os.environ.get("AVERTED_CHANGES_AT_ONCE", "9"))
    for first in range(0, len(changes), at_once):
        for name in changes[first : first + at_once]:
            project.change(name)
        incremental = folder.store
        build_tables(incremental)

        copy = new_folder().copy_from(folder)
        shutil.rmtree(copy.project.work)
        forced = copy.store
        build_tables(forced, force=True)
        for table in forced.step_of:
            ours, theirs = (sorted_rows(store.read(table)) for store in (incremental, forced))
            assert ours.equals(theirs), f"{table}, after {changes[: first + at_once]}"

    published = folder.build().rows("from annual_impact order by programme, product, iso3, year")
    assert published == forced.read("annual_impact").rows()


def sorted_rows(rows):
    return rows.sort(pl.exclude(pl.List(pl.String)))

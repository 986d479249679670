"""Each downloaded file is removed in turn, from a project that distributes every product.

Files on different subjects reach different products, so one of each subject is removed at once.
With AVERTED_CHANGES_AT_ONCE=1, each is removed alone.
"""

import os
from itertools import zip_longest

import polars as pl
import pytest
from small_sources import FILES, YEAR

from averted.products.portfolio import products_of
from averted.reference.publications import UPDATES, publications
from averted.reference.series import SERIES

SUBJECTS = (
    ("MALARIA", "GHE_220", "wmr", "MLR.NETS"),
    ("CH_", "GHE_110", "GHE_390", "STA.ORTH", "ARIC", "HC_MEMB", "households", "GHE_710"),
    ("HIV", "AIDS", "MDG_0000000029", "unaids/Estimates"),
    ("NTD_ONC", "GHE_280", "LF_data", "GHE_270", "GHE_100", "SP.POP"),
    ("NTD", "_data", "GHE_"),
    ("worldbank", "CM_ECMR", "MDG_0000000026"),
    ("TB.csv",),
)
CELL = ["product", "iso3"]


def rounds():
    left, subjects = sorted(FILES), []
    for words in SUBJECTS:
        subjects.append([name for name in left if any(word in name for word in words)])
        left = [name for name in left if name not in subjects[-1]]
    if os.environ.get("AVERTED_CHANGES_AT_ONCE") == "1":
        return [[name] for name in sorted(FILES)]
    return [*(list(filter(None, names)) for names in zip_longest(*subjects)), *([name] for name in left)]


def results(terms):
    """A package has a row for each of its contents."""
    totals = terms.group_by(CELL).agg(pl.col("dalys_per_unit", "need_size").sort().sum())
    return {(product, iso3): figures for product, iso3, *figures in totals.rows()}


@pytest.fixture(scope="module")
def project(new_folder, with_small_sources, tables_of):
    """The folder, and its results with every file."""
    folder = with_small_sources(new_folder()).settings('[method]\napproach = "revised"')
    products = products_of(folder.project.settings)
    folder.distribution(*(f"{iso3},{YEAR},{name},1000" for name in products for iso3 in ("NGA", "TGO")))
    terms, missing = tables_of(folder, "credit_terms", "missing_files")
    assert missing.is_empty()
    whole = results(terms.filter(pl.col("iso3") != "GHA"))
    assert len(whole) == 2 * len(products)
    return folder, whole


def test_the_small_sources_have_every_file_and_series(project, tables_of):
    titles = {file.title for file in (*publications().values(), *(each.publication for each in UPDATES))}
    assert [title for title in titles if not any(words in title for words, _ in FILES.values())] == []
    [rows] = tables_of(project[0], "stacked_sources")
    wanted = {(s.source, s.code) for s in SERIES if s.stands_in or (s.source, s.indicator) in publications()}
    assert wanted <= set(rows["origin", "code"].rows())


@pytest.mark.parametrize("names", rounds(), ids=lambda names: " ".join(n.split("/")[-1] for n in names))
def test_a_change_is_announced_and_a_gap_names_the_file(project, names, with_small_sources, tables_of):
    folder, whole = project
    with_small_sources(folder)
    for name in names:
        (folder.root / name).unlink()
    terms, missing, gaps = tables_of(folder, "credit_terms", "missing_files", "missing_coefficients")

    def names_a_removed_file(text):
        return any(FILES[name][0] in text for name in names)

    assert all(map(names_a_removed_file, missing["file"]))
    now = results(terms)
    for (product, iso3), (dalys, need) in whole.items():
        said = set(missing.filter(product=product, iso3=iso3)["direction"]) - {"same"}
        if (product, iso3) not in now:
            assert "no_result" in said, product
            assert names_a_removed_file(gaps.filter(product=product, iso3=iso3)["remedy"].item()), product
            continue
        new_dalys, new_need = now[product, iso3]
        assert said or (new_dalys, new_need) == pytest.approx((dalys, need), rel=1e-9), product
        assert "no_result" not in said, product
        if said == {"lower"}:
            assert new_dalys < dalys, product
        if said == {"higher"}:
            assert new_dalys > dalys, product

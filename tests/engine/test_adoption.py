"""A project that starts from another's sources builds only what differs."""

import polars as pl

from averted.engine.adoption import adopt_tables
from averted.engine.running import build_tables
from averted.pipelines.cli.starting import set_up

SETTINGS = '[method]\napproach = "revised"\n[fallback]\ntrend = true'


def test_it_takes_the_others_tables_but_not_its_volumes_nor_what_is_stale(folder, folder_at, tmp_path):
    folder.settings(f'{SETTINGS}\n[project]\nname = "SECRET"').distribution("Peru,2022,llin,1")
    folder.who("MALARIA_EST_DEATHS", ("MLI", 2022, 70))
    folder.write("inputs/unpd/a.csv", "ISO3_code,Variant,Time,PopTotal\nMLI,Medium,2022,7")
    folder.build("indicators", "delivered_cells")
    (volumes := tmp_path / "b.csv").write_text("country,year,product,quantity\nMali,2022,ors,5", "utf-8")

    def started(name):
        set_up(tmp_path / name, [volumes], folder.root)
        new = folder_at(tmp_path / name)
        adopt_tables(new.store, folder.project)
        stored = [
            pl.read_parquet(path)
            for path in new.project.work.glob("tables/*.parquet")
            if path.stat().st_size > 99
        ]
        assert not any("SECRET" in rows.write_json() for rows in stored)
        built = {table for step in build_tables(new.store, ["indicators"]) for table in step.tables}
        rate = new.store.read("indicators").filter(indicator="malaria_mortality_all", iso3="MLI")["value"]
        return built, round(rate.item(), 9)

    built, rate = started("same")
    assert built.isdisjoint({"source.who", "source.unpd_population", "nearest_year", "indicators"})
    assert rate == 70 / 7000

    folder.who("MALARIA_EST_DEATHS", ("MLI", 2022, 140))
    folder.project.table_file("source.unpd_population").write_bytes(b"damaged")
    built, rate = started("changed")
    assert built >= {"source.who", "source.unpd_population", "indicators"}
    assert rate == 140 / 7000

    folder.write("inputs/custom/own.csv", "indicator,country,year,value,source\nnet_use,MLI,2022,0.9,SECRET")
    folder.build("indicators")
    assert "indicators" in started("private")[0]

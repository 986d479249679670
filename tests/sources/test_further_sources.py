import zipfile

WORLD_BANK = (
    '\ufeff"Data Source","World Development Indicators",\n\n"Last Updated Date","2024-06-28",\n\n'
    '"Country Name","Country Code","Indicator Name","Indicator Code","2018","2019",\n'
    '"Mali","MLI","Maternal mortality ratio","SH.STA.MMRT","","500",\n'
    '"World","WLD","Maternal mortality ratio","SH.STA.MMRT","200","190",\n'
    '"Mali","MLI","GDP","NY.GDP.MKTP.CD","1","2",\n'
)


def test_a_world_bank_download_with_its_metadata(folder):
    (folder.root / "inputs/worldbank").mkdir(parents=True)
    with zipfile.ZipFile(folder.root / "inputs/worldbank/API.zip", "w") as archive:
        archive.writestr("API_MMRT.csv", WORLD_BANK)
        archive.writestr(
            "Metadata_Country.csv",
            '"Country Code","Region","IncomeGroup","TableName",\n"MLI","Africa","Low","Mali",\n',
        )
        archive.writestr(
            "Metadata_Indicator.csv",
            '"INDICATOR_CODE","INDICATOR_NAME","SOURCE_NOTE",\n"SH.STA.MMRT","Ratio","A note",\n',
        )
    table = folder.read_source("worldbank")["source.worldbank"]
    assert table.drop("file").rows() == [("MLI", 2019, "SH.STA.MMRT", 500, "2024-06-28", 6)]


def test_whos_tuberculosis_estimates(folder):
    folder.write(
        "inputs/who/TB_burden.csv",
        """
        country,iso2,iso3,year,e_inc_100k,e_inc_100k_lo,e_inc_100k_hi,e_tbhiv_prct,c_cdr
        Namibia,NA,NAM,2022,400,300,520,30,
        """,
    )
    table = folder.read_source("who")["source.who"]
    assert sorted(table.select("iso3", "code", "value", "lower", "upper", "edition").rows()) == [
        ("NAM", "e_inc_100k", 400, 300, 520, "2023"),
        ("NAM", "e_tbhiv_prct", 30, None, None, "2023"),
    ]


def test_aidsinfos_treatment_coverage(folder):
    name = "inputs/unaids/Treatment cascade_Coverage of people receiving ART_Population All ages.csv"
    folder.write(name, "Country,2020,2020_lower, 2020_upper\nMali,50 ,40 , 60")
    assert folder.read_source("unaids")["source.unaids"]["code", "value"].rows() == [("ART_COVERAGE", 50)]

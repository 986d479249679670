import shutil
from types import SimpleNamespace

import pytest

SCRIPT = "<script>window.broken = 1</script>"
FORMULA = '=HYPERLINK("page","click")'
MARKUP = "<r><t>rich</t></r>"

SETTINGS = """
    [project]
    name = "</title><img src=x>"
    currency = "EUR"
    [places]
    Depot = "exclude"
    [uncertainty]
    draws = 200
    [products.pneumonia_ppt]
    yll_per_death = 30
    [products.pneumonia_ppt.countries.Kenya]
    unit_cost = 0.5
    [products.pneumonia_ppt.countries.Kenya.from.2023]
    unit_cost = 2
    [products.clinic_ppt]
    like = "pneumonia_ppt"
    title = "<b>Clinics</b>"
    [products.boxed_ppt]
    like = "pneumonia_ppt"
    unit = "box"
    [products.malaria_act]
    unit_cost = 3
    [products.kit]
    model = "package"
    unit = "kit"
    contents = { pneumonia_ppt = 2, malaria_act = 1 }
"""


def fill(folder, in_nauru):
    quoted = FORMULA.replace('"', '""')
    folder.settings(SETTINGS).distribution(
        "Ours,Mali,2022,pneumonia_ppt,1000,4000",
        "Ours,Kenya,2022-01,pneumonia_ppt,600,900",
        "Ours,Kenya,2022-02,pneumonia_ppt,400,",
        f"Ours,Nauru,2022,pneumonia_ppt,{in_nauru},",
        "Ours,Togo,2022,water_pur,1000,",
        "Ours,Depot,2022,pneumonia_ppt,7,70",
        "Ours,Kenya,2023,pneumonia_ppt,1000,",
        f"{SCRIPT},Mali,2023,clinic_ppt,100000,",
        f'"{quoted}",Mali,2023,pneumonia_ppt,10,',
        f"{MARKUP},Mali,2023,pneumonia_ppt,10,",
        header="programme,country,period,product,quantity,cost",
    )
    folder.custom(
        "pneumonia_cfr_u5,MLI,,0.02",
        "pneumonia_cfr_u5,KEN,2022,0.01",
        "pneumonia_deaths_all,MLI,,100",
        "pneumonia_deaths_u5,MLI,,50",
        "pneumonia_mortality_u5,KEN,,0.001",
        "population_u5,KEN,,7000000",
        "population_u5,NRU,,1500",
        "hiv_prevalence_adult,MLI,,0.01",
        "population_adult,MLI,,1000000",
        "malaria_cfr_u5,MLI,,0.01",
        "malaria_endemic,MLI,,1",
        "malaria_endemic,KEN,,0",
    )
    return folder.write(
        "inputs/coefficients/theirs.csv", "product,country,year,dalys_per_unit\nwater_pur,Togo,2022,0.001"
    )


@pytest.fixture(scope="session")
def small(made_once):
    """Two releases of a project with costs, gaps and hostile names. The second has 500 more units in Nauru."""

    def make(folder):
        for in_nauru in (500, 1000):
            fill(folder, in_nauru).build()
        result = folder.command("report")
        assert result.exit_code == 0, result.output

    folder = made_once("small", make)
    folder.names = SimpleNamespace(script=SCRIPT, formula=FORMULA, markup=MARKUP)
    return folder


@pytest.fixture(scope="session")
def by_hand():
    """What one course does in `small`, from the pneumonia brief's chain. Nauru borrows the median of the others."""
    cases = 0.95 * 0.81 * 0.79 * 0.67
    deaths = {"MLI": cases * 0.02, "KEN": cases * 0.01, "NRU": cases * 0.015}
    dalys = {iso3: each * 30 + cases * 0.082 * 0.279 * 0.08 for iso3, each in deaths.items()}
    return SimpleNamespace(deaths=deaths, dalys=dalys)


@pytest.fixture
def browser():
    """One for each test: while Playwright runs, its event loop is in the way of Dagster's."""
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        pytest.skip("needs Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture
def visit(browser):
    """Opens a file offline. The test fails if the page reports an error or asks for anything else."""
    context = browser.new_context(offline=True)
    faults = []

    def open_file(path, width=1200):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 800})
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on(
            "request", lambda r: r.url == path.as_uri() or r.url.startswith("data:") or faults.append(r.url)
        )
        page.goto(path.as_uri())
        return page

    yield open_file
    context.close()
    assert faults == []

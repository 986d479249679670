import re
import runpy
from pathlib import Path

import pytest

from averted.analysis.scenarios.loading import scenarios_of
from averted.assets.graph import OP_OF
from averted.products.portfolio import products_of

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)


def test_the_generated_pages_are_current(demo):
    pages = runpy.run_path(ROOT / "docs" / "generate.py")["pages"](demo.project)
    assert [path.name for path, text in pages.items() if path.read_text("utf-8") != text] == [], (
        "run `make docs`"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.is_file()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


def test_the_example_queries_run(demo):
    queries = [query for block in blocks("queries.md", "sql") for query in block.split(";") if query.strip()]
    assert [bool(demo.rows(query)) for query in queries[:4]] == [True] * 4
    for query in (*queries[4:], *(ROOT / "docs/validation.sql").read_text("utf-8").split(";")[:-1]):
        assert isinstance(demo.rows(query), list)


@pytest.mark.parametrize(
    "page", ["settings.md", "uncertainty.md", "products.md", "costs.md", "periods.md", "areas.md"]
)
def test_the_example_settings_are_valid(folder, page):
    for block in blocks(page, "toml"):
        project = folder.write("averted.toml", block).project
        assert set(re.findall(r"\[(?:products|scenarios)\.(\w+)", block)) <= {
            *products_of(project.settings),
            *scenarios_of(project.settings),
        }


def test_the_walkthrough_names_real_files_and_assets():
    text = (ROOT / "docs" / "walkthrough.md").read_text("utf-8")
    for path in re.findall(r"`((?:averted|sql|assets|pipelines)/[^`]*)`", text):
        assert (ROOT / path.replace("NAME", "water")).exists(), path
    assets = {name.replace(".", "/") for name in OP_OF} | {"database", "report"}
    assert set(re.findall(r"(?m)^\| `(.*?)` \|", text)) <= assets

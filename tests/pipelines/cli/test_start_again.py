"""`averted start`, run again, says which files its result counts."""

import os

from averted.pipelines.cli.starting import set_up
from averted.project.folder import Project

HEADER = "country,year,product,quantity"


def spreadsheet(path, *lines, time):
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join(lines), encoding="utf-8")
    os.utime(path, (time, time))
    return path


def test_the_result_names_the_files_that_are_counted_and_those_that_gave_way(folder, new_folder, tmp_path):
    sources = new_folder().gbd("Deaths,Mali,Both,All ages,Malaria,Number,2022,10").root
    first = spreadsheet(tmp_path / "north/a.csv", HEADER, "Mali,2022,llin,5", time=1e9)
    second = spreadsheet(tmp_path / "south/a.csv", HEADER, "Mali,2022,llin,7", time=2e9)
    renamed = spreadsheet(tmp_path / "a_v2.csv", f"programme,{HEADER}", "Nets,Mali,2022,llin,7", time=2e9)
    set_up(folder.root, [first], sources)

    stopped = folder.start(second, renamed, "--sources", sources)
    assert "was replaced by the newer" in " ".join(stopped.stdout.split())
    assert stopped.exit_code == 1 and "seems to repeat inputs/distribution/a.csv" in stopped.stderr

    (folder.root / "inputs/distribution/a_v2.csv").unlink()
    copy = spreadsheet(tmp_path / "copy.csv", HEADER, "Mali,2022,llin,7", time=2e9)
    result = " ".join(folder.start(copy, "--sources", sources).stdout.split("\nResult\n")[1].split())
    assert "Counted: inputs/distribution/a.csv." in result
    assert "Not counted: inputs/distribution/copy.csv. It is a copy of inputs/distribution/a.csv" in result
    [saved] = folder.root.glob("output/saved/*/a.csv")
    assert f"which is not counted, is {folder.project.name_of(saved)}" in result
    assert saved.read_bytes() == first.read_bytes()
    assert folder.rows("select units from source.distribution") == [(7,)]
    again = folder.start(copy, "--sources", sources)
    assert "replaced" not in again.stdout
    # Deaths alone do not model a net.
    assert (again.exit_code, folder.rows("from annual_impact"), "There is no result" in again.stderr) == (
        1,
        [],
        True,
    )


def test_one_of_two_files_of_one_name_replaces_its_own_copy(tmp_path):
    north, south = (spreadsheet(tmp_path / name / "a.csv", name, time=1e9) for name in ("north", "south"))
    set_up(tmp_path / "new", [north, south], None)
    set_up(tmp_path / "new", [spreadsheet(south, "corrected", time=2e9)], None)
    files = Project(tmp_path / "new").input_files()
    assert [path.read_text("utf-8") for path in files] == ["north", "corrected"]

"""The report. It follows the release, which stands whether or not the report can be written."""

from collections.abc import Iterator

import dagster as dg

from averted.build.store import Store
from averted.build.versions import code_version
from averted.report.writing import write_report

from .factory import plain_failures
from .publishing import REMARKS, database
from .stages import STEPS

_WRITTEN = "written"


@dg.asset(
    deps=[database],
    group_name="publishing",
    kinds={"python", "excel"},
    code_version=code_version(),
    required_resource_keys={"project"},
    check_specs=[
        dg.AssetCheckSpec(_WRITTEN, asset="report", description="Both files are those of the newest release.")
    ],
)
def report(context: dg.AssetExecutionContext) -> Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult]:
    """output/report.html and output/report.xlsx, for donors."""
    store: Store = context.resources.project
    with plain_failures(store):
        written, problems = write_report(store.project, STEPS)
    if not problems:
        store.project.unfinished_mark.unlink(missing_ok=True)
    remarks = dg.MetadataValue.text(
        "\n".join(f"{p.file or ''} {p.what} {p.remedy}".strip() for p in problems)
    )
    paths = {path.name: dg.MetadataValue.path(path) for path in written}
    yield dg.MaterializeResult(metadata={**paths, REMARKS: remarks})
    yield dg.AssetCheckResult(
        check_name=_WRITTEN,
        passed=not problems,
        severity=dg.AssetCheckSeverity.WARN,
        metadata={REMARKS: remarks},
    )

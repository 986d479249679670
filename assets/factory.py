"""Turns a step into Dagster assets, each with its description, columns, preview and blocking schema check."""

from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import dagster as dg
import polars as pl

from averted.build.steps import InvalidTableError, Step, offending_rows, run_step
from averted.build.store import Store, UnbuiltTableError
from averted.errors import AvertedError
from averted.project.folder import Project
from averted.schema.table import Table
from averted.schema.tables import FOLDER_OF_TABLE, TABLES
from averted.sources.downloads.record import FOLDERS

from .stages import STEPS

SCHEMA_CHECK = "schema"
FORCE_TAG = "averted/force"
KNOCK_ON = "caused_by_an_earlier_step"
_PREVIEW_ROWS = 8
_ASSET_OF_TABLE = {side: step.tables[0] for step in STEPS for side in step.side_tables}


class ProjectFolder(dg.ConfigurableResource[Store]):
    """The project that the assets work on."""

    path: str

    def create_resource(self, context: dg.InitResourceContext) -> Store:
        return Store(Project(Path(self.path)))


def asset_key(table: str) -> dg.AssetKey:
    return dg.AssetKey(_ASSET_OF_TABLE.get(table, table).split("."))


def download_key(source: str) -> dg.AssetKey:
    return dg.AssetKey(["download", source])


def op_name(step: Step) -> str:
    return step.tables[0].replace(".", "_")


@contextmanager
def plain_failures() -> Iterator[None]:
    """Report a user's mistake as a failure whose description is the message alone."""
    try:
        yield
    except AvertedError as error:
        metadata = {KNOCK_ON: isinstance(error, UnbuiltTableError)}
        raise dg.Failure(str(error), metadata, allow_retries=False) from None


def step_assets(step: Step, stage: str) -> dg.AssetsDefinition:
    first = asset_key(step.tables[0])
    checks = [
        dg.AssetCheckSpec(
            SCHEMA_CHECK,
            asset=asset_key(table),
            description="Every row keeps the types, limits and keys of the registry (pandera).",
            blocking=True,
        )
        for table in step.tables
    ] + [
        dg.AssetCheckSpec(c.name, asset=first, description=c.description, blocking=c.blocking)
        for c in step.checks
    ]

    @dg.multi_asset(
        name=op_name(step),
        specs=[_spec(step, TABLES[table], stage) for table in step.tables],
        check_specs=checks,
        required_resource_keys={"project"},
    )
    def assets(
        context: dg.AssetExecutionContext,
    ) -> Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult]:
        store: Store = context.resources.project
        with plain_failures():
            try:
                rebuilt = run_step(step, store, force=FORCE_TAG in context.run.tags)
            except InvalidTableError as error:
                yield _check_result(asset_key(error.table), SCHEMA_CHECK, error.rows, blocking=True)
                raise
            for table in step.tables:
                plots = _plots(step, store) if table == step.tables[0] else {}
                yield dg.MaterializeResult(
                    asset_key=asset_key(table), metadata={**plots, **_metadata(store, table, rebuilt)}
                )
                yield dg.AssetCheckResult(passed=True, asset_key=asset_key(table), check_name=SCHEMA_CHECK)
            for check in step.checks:
                yield _check_result(first, check.name, offending_rows(check, store), blocking=check.blocking)

    return assets


def _spec(step: Step, table: Table, stage: str) -> dg.AssetSpec:
    columns = [
        dg.TableColumn(
            column.name, column.type, column.description, dg.TableColumnConstraints(nullable=column.nullable)
        )
        for column in table.columns
    ]
    downloads = (source for source, folder in FOLDERS.items() if folder == FOLDER_OF_TABLE.get(table.name))
    return dg.AssetSpec(
        asset_key(table.name),
        deps=[*dict.fromkeys(map(asset_key, step.needs_of(table.name))), *map(download_key, downloads)],
        description=f"{step.description} {table.meaning}".strip(),
        group_name=stage,
        kinds={step.tool},
        metadata={"dagster/column_schema": dg.TableSchema(columns), "published": table.published},
    )


def _metadata(store: Store, table: str, rebuilt: bool) -> dict[str, dg.TableMetadataValue | int]:
    rows = store.scan(table)
    return {
        "dagster/row_count": rows.select(pl.len()).collect().item(),
        "preview": _table(rows.head(_PREVIEW_ROWS).collect()),
        "rebuilt": rebuilt,
    }


def _plots(step: Step, store: Store) -> dict[str, dg.MarkdownMetadataValue]:
    return {
        f"plot: {title}": dg.MetadataValue.md(f"![plot](data:image/png;base64,{b64encode(picture).decode()})")
        for title, picture in (step.pictures(store) if step.pictures else ())
    }


def _check_result(
    key: dg.AssetKey, name: str, failing: pl.DataFrame, *, blocking: bool
) -> dg.AssetCheckResult:
    return dg.AssetCheckResult(
        passed=failing.is_empty(),
        asset_key=key,
        check_name=name,
        severity=dg.AssetCheckSeverity.ERROR if blocking else dg.AssetCheckSeverity.WARN,
        metadata={"failing_rows": _table(failing.head(50))} if failing.height else {},
    )


def _table(frame: pl.DataFrame) -> dg.TableMetadataValue:
    """As a table rather than as Markdown, so that text from a user's file is shown as it is."""
    text = frame.select(pl.all().cast(pl.String).str.head(80))
    schema = dg.TableSchema([dg.TableColumn(name) for name in frame.columns])
    return dg.MetadataValue.table([dg.TableRecord(row) for row in text.iter_rows(named=True)], schema)

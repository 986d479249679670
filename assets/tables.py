"""Turns the steps into Dagster assets, each with its description, columns, preview and checks."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from importlib.resources import files

import dagster as dg
import polars as pl

from averted.engine.running import (
    InvalidTableError,
    build_early_tables,
    offending_rows,
    require_no_rows,
    run_step,
)
from averted.engine.steps import Step
from averted.engine.store import Store
from averted.schema.tables import TABLES

from .graph import ASSET_OF, Op, data_version, parents
from .pictures import pictures
from .resources import plain_failures

FORCE_TAG = "averted/force"
_SCHEMA_CHECK = "schema"
_SCHEMA_RULES = "Every row has the types, limits and keys that the data dictionary gives (pandera)."
_PREVIEW_ROWS = 8
_MOST_FAILING_ROWS = 50
_LINEAGE = json.loads((files(__package__) / "column_lineage.json").read_bytes())
"""`make docs` works it out from the SQL."""

on_op_done: ContextVar[Callable[[str], None]] = ContextVar("on_op_done", default=lambda name: None)
"""Is told the name of each op that has finished, so that a command can show its progress."""


def asset_key(name: str) -> dg.AssetKey:
    return dg.AssetKey(name.split("."))


def table_assets(op: Op) -> dg.AssetsDefinition:
    if op.is_graph:
        return _side_by_side(op)
    checks = [
        dg.AssetCheckSpec(_SCHEMA_CHECK, asset=asset_key(name), description=_SCHEMA_RULES, blocking=True)
        for name in op.assets
        if TABLES[name].published
    ]
    first = asset_key(op.assets[0])
    in_sql = {check.name: check for step in op.steps for check in step.checks}
    for c in in_sql.values():
        checks.append(dg.AssetCheckSpec(c.name, asset=first, description=c.description, blocking=c.blocking))

    @dg.multi_asset(
        name=op.name, specs=[_spec(op, name) for name in op.assets], check_specs=checks, can_subset=True
    )
    def assets(
        context: dg.AssetExecutionContext, store: dg.ResourceParam[Store]
    ) -> Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult]:
        """An op always builds all its tables. Dagster hears only of the assets and checks that were selected."""
        selected = [check for check in checks if check.key in context.selected_asset_check_keys]
        with plain_failures(store):
            try:
                rebuilt = [_run(step, store, context.run) for step in op.steps]
            except InvalidTableError as error:
                key = dg.AssetCheckKey(asset_key(ASSET_OF[error.table]), _SCHEMA_CHECK)
                yield from (check_result(c, [str(error)], error.rows) for c in selected if c.key == key)
                raise
            for name in op.assets:
                if asset_key(name) in context.selected_asset_keys:
                    yield _materialisation(store, name, any(rebuilt))
            for check in selected:
                failing = offending_rows(check.name, store) if check.name in in_sql else None
                yield check_result(check, failing=failing)
                if failing is not None and check.blocking:
                    require_no_rows(in_sql[check.name], failing)
        on_op_done.get()(op.name)

    return assets


def _side_by_side(op: Op) -> dg.AssetsDefinition:
    """One asset for the same step of every model. Each is an op of its own, so that a cluster can share them out."""
    [name], [parent] = op.assets, parents(op)
    after = {"after": dg.In(dg.Nothing)}

    def part(step: Step) -> dg.OpDefinition:
        @dg.op(name=step.name, ins=after, out=dg.Out(dg.Nothing))
        def build(context: dg.OpExecutionContext, store: dg.ResourceParam[Store]) -> None:
            with plain_failures(store):
                _run(step, store, context.run)

        return build

    @dg.op(name="together", ins=after, out=dg.Out(dg.Nothing, code_version=op.code_version))
    def together(store: dg.ResourceParam[Store]) -> Iterator[dg.MaterializeResult[None]]:
        on_op_done.get()(op.name)
        with plain_failures(store):
            yield dg.MaterializeResult(data_version=dg.DataVersion(data_version(store, name)))

    @dg.graph_asset(
        name=name,
        ins={"after": dg.AssetIn(asset_key(parent), dagster_type=dg.Nothing)},
        description=TABLES[op.steps[0].tables[0]].meaning,
        group_name=op.stage,
        kinds={"python"},
        code_version=op.code_version,
    )
    def asset(after: object) -> object:
        return together([part(step)(after) for step in op.steps])

    return asset


def _run(step: Step, store: Store, run: dg.DagsterRun) -> bool:
    build_early_tables(store, step.parents)
    return run_step(step, store, force=FORCE_TAG in run.tags)


def _spec(op: Op, name: str) -> dg.AssetSpec:
    table, [step] = TABLES[name], [step for step in op.steps if name in step.tables]
    columns = [
        dg.TableColumn(c.name, c.type, c.description, dg.TableColumnConstraints(nullable=c.nullable))
        for c in table.columns
    ]
    return dg.AssetSpec(
        asset_key(name),
        deps=map(asset_key, parents(op)),
        description=f"{step.description} {table.meaning}".strip(),
        group_name=op.stage,
        kinds={"python" if step.build else "duckdb"},
        code_version=op.code_version,
        skippable=True,
        metadata={
            "dagster/column_schema": dg.TableSchema(columns),
            "published": table.published,
            "builds": ", ".join(table for each in op.steps for table in each.all_tables),
            "reads": ", ".join(sorted(op.reads)),
        },
    ).with_io_manager_key("tables")


def _materialisation(store: Store, table: str, rebuilt: bool) -> dg.MaterializeResult[None]:
    rows = store.scan(table)
    lineage = {
        column: [dg.TableColumnDep(asset_key(asset), name) for asset in origins for name in origins[asset]]
        for column, origins in _LINEAGE.get(table, {}).items()
    }
    return dg.MaterializeResult(
        asset_key=asset_key(table),
        data_version=dg.DataVersion(data_version(store, table)),
        metadata={
            **{name: dg.MetadataValue.md(picture) for name, picture in pictures(store, table)},
            **({"dagster/column_lineage": dg.TableColumnLineage(lineage)} if lineage else {}),
            "dagster/row_count": rows.select(pl.len()).collect().item(),
            "preview": _table(rows.head(_PREVIEW_ROWS).collect()),
            "rebuilt": rebuilt,
        },
    )


def check_result(
    check: dg.AssetCheckSpec, problems: Sequence[str] = (), failing: pl.DataFrame | None = None
) -> dg.AssetCheckResult:
    """It passes if there are neither problems nor failing rows."""
    metadata: dict[str, str | dg.TableMetadataValue] = {"problems": "\n".join(problems)} if problems else {}
    if failing is not None and failing.height:
        metadata["failing_rows"] = _table(failing.head(_MOST_FAILING_ROWS))
    return dg.AssetCheckResult(
        passed=not metadata,
        asset_key=check.asset_key,
        check_name=check.name,
        severity=dg.AssetCheckSeverity.ERROR if check.blocking else dg.AssetCheckSeverity.WARN,
        description="\n".join(problems) or None,
        metadata=metadata,
    )


def _table(frame: pl.DataFrame) -> dg.TableMetadataValue:
    """As a table rather than as Markdown, so that text from a user's file is shown as it is."""
    text = frame.with_columns(pl.col(pl.List(pl.String)).list.join(" ")).select(
        pl.all().cast(pl.String).str.head(80)
    )
    schema = dg.TableSchema([dg.TableColumn(name) for name in frame.columns])
    return dg.MetadataValue.table([dg.TableRecord(row) for row in text.iter_rows(named=True)], schema)

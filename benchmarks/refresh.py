"""A full refresh against the same graph of assets and checks with nothing in them: the best of three."""

import sys
from collections.abc import Iterator
from pathlib import Path

from measure import full_refresh, measure, project_argument, project_copy, report


def run_empty_graph(root: Path) -> None:
    import dagster as dg

    from averted.pipelines.definitions import definitions
    from averted.pipelines.instance import dagster_home
    from averted.project.folder import Project

    def emptied(real: dg.AssetsDefinition) -> dg.AssetsDefinition:
        @dg.multi_asset(name=real.op.name, specs=list(real.specs), check_specs=list(real.check_specs))
        def empty() -> Iterator[dg.MaterializeResult[None] | dg.AssetCheckResult]:
            yield from (dg.MaterializeResult(asset_key=key) for key in real.keys)
            for key in real.check_keys:
                yield dg.AssetCheckResult(passed=True, asset_key=key.asset_key, check_name=key.name)

        return empty

    job = definitions(root).resolve_job_def("refresh")
    assets = [emptied(real) for real in job.asset_layer.asset_graph.assets_defs if real.is_materializable]
    quiet = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}
    with dg.DagsterInstance.from_config(str(dagster_home(Project(root)))) as instance:
        dg.materialize(assets, quiet, instance, resources={"io_manager": dg.mem_io_manager})


def main() -> None:
    source = project_argument(__doc__)
    empties, reals = [], []
    for _ in range(3):
        with project_copy(source, draws=0) as root:
            empties.append(measure(sys.executable, __file__, "--empty", root))
        reals.append(full_refresh(source, draws=0))
    empty, real = (min(costs, key=lambda cost: cost.seconds) for costs in (empties, reals))
    print(f"empty assets: {empty.seconds:.1f} s; refresh without draws: {real.seconds:.1f} s")
    held = [
        report("refresh / empty", real.seconds / empty.seconds, 3),
        report("peak GB", max(cost.gigabytes for cost in reals), 1),
    ]
    sys.exit(not all(held))


if __name__ == "__main__":
    if sys.argv[1:2] == ["--empty"]:
        run_empty_graph(Path(sys.argv[2]))
    else:
        main()

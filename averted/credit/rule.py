"""From delivered units to credited ones. Every figure of impact is a sum of this function's rows."""

from dataclasses import dataclass

import polars as pl

from averted.models.core.impact import DALYS, DEATHS, TOTALLED_MEASURES
from averted.schema.credit_tables import CREDITED_CONTENTS, CREDITED_SHARES
from averted.schema.result_columns import CELL
from averted.schema.source_tables import ROUNDING_ERROR

from .lasting import first_year_share, still_in_use
from .limit import within_need
from .overlap import share_after_overlap
from .places import in_areas
from .returns import net_of_returns
from .terms import COUNTRY, DELIVERY, NEED, Terms, total


@dataclass(frozen=True)
class Credit:
    units: pl.DataFrame
    """Rows of `net_units`: the finest grain."""
    shares: pl.DataFrame
    """Rows of `credited_shares`: what each of those units counts for."""
    contents: pl.DataFrame
    """Rows of `credited_contents`: how that was arrived at."""

    @property
    def lasting(self) -> pl.DataFrame:
        return self.contents.filter(pl.col("delivered_in") < pl.col("year"))

    def impact(self, *keys: str) -> pl.DataFrame:
        """The deaths and DALYs averted, by any of the columns of `units`. A sum with an unknown part is unknown."""
        rows = self.units.join(self.shares, on=DELIVERY, nulls_equal=True)
        parts = {m.total: pl.col("units") * pl.col(m.weight) * pl.col(m.per_unit) for m in (DEATHS, DALYS)}
        return rows.group_by(keys).agg(
            pl.when(part.is_not_null().all()).then(total(part)).alias(name) for name, part in parts.items()
        )


def credit(deliveries: pl.DataFrame, terms: Terms) -> Credit:
    """`deliveries` are rows of `source.distribution`. Units with no coefficient have no share."""
    units = net_of_returns(deliveries)
    delivered = units.group_by(DELIVERY).agg(total(pl.col("units")).clip(0))
    in_use = terms.units.join(delivered, on=["product", "iso3"], how="semi")
    # A package opens here: it has a row of terms for each product in it.
    opened = delivered.join(in_use, on=CELL).sort(*DELIVERY, "content").with_columns(delivered_in="year")

    credited: list[pl.DataFrame] = []
    carried: list[pl.DataFrame] = []
    for rows in opened.sort("year", maintain_order=True).partition_by("year") or [opened]:
        rows = _covering(in_areas(rows, terms.areas))
        lasting = _lasting(credited, rows.select(COUNTRY).unique(), in_use, terms)
        rows = _with_doubtful_areas(within_need(rows, lasting))
        share = rows["share_within_need"] * share_after_overlap(rows, lasting)
        credited.append(_with_yearly_deaths(rows.with_columns(credited_share=share)))
        carried.append(lasting)

    rows = pl.concat(credited)
    return Credit(units, _closed(rows), CREDITED_CONTENTS.conform(rows, *carried))


def _covering(rows: pl.DataFrame) -> pl.DataFrame:
    """Adds the shares of the country's need and of the area's that the units would meet."""
    coverage, share = pl.col("units") * pl.col("coverage_per_unit"), pl.col("share_of_need")
    return rows.with_columns(coverage=coverage, area_coverage=pl.when(share > 0).then(coverage / share))


def _with_doubtful_areas(rows: pl.DataFrame) -> pl.DataFrame:
    """An area whose need is unknown may not have more of the country's need than of its people."""
    is_beyond = total(pl.col("coverage")).over(*NEED, "zone") > pl.col("share_of_people") * (
        1 + ROUNDING_ERROR
    )
    return rows.with_columns(pl.col("need_is_known") & ~is_beyond.fill_null(False))


def _lasting(
    earlier: list[pl.DataFrame], countries: pl.DataFrame, in_use: pl.DataFrame, terms: Terms
) -> pl.DataFrame:
    """The units of earlier years that still last. A locked year keeps those that its release had."""
    locked = terms.locked_lasting.join(countries, on=COUNTRY, how="semi")
    parts = [locked.drop_nulls("product").with_columns(zone="area")]
    if earlier and in_use["years_lasting"].gt(1).any():
        rows = still_in_use(pl.concat(earlier), countries.join(locked, on=COUNTRY, how="anti"), in_use)
        rows = _covering(in_areas(rows, terms.areas)).filter(pl.col("share_of_need").ne_missing(0))
        burden = pl.when(pl.col("zone").is_null()).then("burden_then").otherwise("relative_burden")
        parts.append(rows.with_columns(area="zone", relative_burden=burden))
    return CREDITED_CONTENTS.conform(*parts).with_columns(zone="area")


def _with_yearly_deaths(rows: pl.DataFrame) -> pl.DataFrame:
    deaths = pl.col("units") * pl.col("credited_share") * pl.col("relative_burden") * pl.col(DEATHS.per_unit)
    return rows.with_columns(yearly_deaths=deaths * first_year_share(rows))


def _closed(rows: pl.DataFrame) -> pl.DataFrame:
    """One row for each delivery again. The products in a package count by their parts of its coefficient."""
    share, within = pl.col("credited_share"), pl.col("share_within_need")
    is_judged = pl.col("implied_coverage").is_not_null() | (within == 0)
    rows = rows.with_columns(
        *((share * (pl.col(m.scaled_by) if m.scaled_by else 1)).alias(m.weight) for m in TOTALLED_MEASURES),
        overlap_share=within - share,
        area_coverage="implied_area_coverage",
        is_beyond_need=pl.when(is_judged).then((within < 1 - ROUNDING_ERROR) & (pl.col("units") > 0)),
    )

    def mean(name: str, weight: pl.Expr) -> pl.Expr:
        by_weight = total(pl.col(name) * weight) / total(weight)
        return (
            pl.when(total(weight) > 0).then(by_weight).otherwise(total(pl.col(name)) / pl.len()).alias(name)
        )

    dalys, is_package = pl.col(DALYS.per_unit), pl.col("content") != pl.col("product")
    packages = (
        rows.filter(is_package)
        .group_by(DELIVERY)
        .agg(
            *(mean(m.weight, pl.col(m.per_unit)) for m in TOTALLED_MEASURES),
            *(total(pl.col(m.per_unit)) for m in (DEATHS, DALYS)),
            *(mean(name, dalys) for name in ("credited_share", "overlap_share")),
            mean("relative_burden", dalys * share),
            pl.col("implied_coverage", "area_coverage", "is_beyond_need").max(),
            pl.col("area_basis").get(dalys.arg_max()),
        )
    )
    return CREDITED_SHARES.conform(rows.filter(~is_package), packages)

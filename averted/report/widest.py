"""The widest total of a release and those just below it. The page and the terminal both open on these."""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from averted.language.messages import say, translated
from averted.reference.days import ALL
from averted.releases.lookup import records, release_settings
from averted.schema.row import Row

from .wording import NOT_ADDED, ends, in_words, span

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Widest:
    """The organisation's totals, or those of its only programme."""

    total: Row
    """For all years."""
    years: dict[int, Row]
    periods: list[Row]
    """One for each of `[periods]`, with its `span` and its `ends` in words. One with no units has no figures."""
    programmes: list[Row]
    """Each one's own total for all years, the largest first."""

    @property
    def who(self) -> str:
        return say("All programmes") if len(self.programmes) > 1 else self.programmes[0]["programme"]

    @property
    def when(self) -> str:
        return span(str(min(self.years)), str(max(self.years)))

    @property
    def ends(self) -> list[str]:
        return ends(str(min(self.years)), str(max(self.years)))

    @property
    def is_one_year(self) -> bool:
        """Whether it says no more than one programme's total for one year."""
        return len(self.programmes) == len(self.years) == 1 and not self.periods

    @property
    def beside_the_sum(self) -> str:
        """How it stands against the sum of the programmes, if there are several."""
        if len(self.programmes) == 1:
            return ""
        together, added = self.total["dalys_averted"], self.total["dalys_of_programmes"]
        if added - together <= _ROUNDING * added:
            return say("The programmes are credited together, which here gives the sum of their own totals.")
        apart = say(
            "Credited one by one they would come to {dalys} DALYs, which is {more} more.",
            dalys=in_words(added),
            more=in_words(added - together),
        )
        return f"{translated(NOT_ADDED)} {apart}"


def widest_totals(database: DuckDBPyConnection) -> Widest | None:
    """None if nothing was modelled, or if the release is from before such totals."""
    programmes = records(
        database, "from totals_by_period where period = ? order by dalys_averted desc, programme", ALL
    )
    if not programmes:
        return None
    select = "from organisation_totals"
    if len(programmes) == 1:
        select = "from totals_by_period union all by name select *, year::text as period from totals_by_year"
    totals = {row["period"]: row for row in records(database, select)}
    named = release_settings(database).get("periods", {})
    periods = [
        totals.get(name, {"period": name, "dalys_averted": None})
        | {"span": span(days["from"], days["to"]), "ends": ends(days["from"], days["to"])}
        for name, days in named.items()
    ]
    years = {int(name): totals[name] for name in sorted(totals.keys() - {ALL, *named})}
    return Widest(totals[ALL], years, periods, programmes)

"""Asks for the part of WHO's Global Health Estimates that the models use. The whole table has 65 million rows."""

from collections.abc import Iterable
from pathlib import Path

from averted.reference.series import ALL_AGES, GHE_CAUSES, SERIES
from averted.reference.spelling import normalise
from averted.sources.publishers.ghe import FIGURES, KEYS

from .client import Client
from .failures import DownloadError
from .paging import address, odata, write_rows

TABLE = "GHE_FULL"
_PAGE = 50_000
"""The service gives at most 120,000 rows in a reply."""
_SELECT = ",".join([*KEYS.values(), *(name for kind, name in FIGURES.items() if not kind.endswith("/rate"))])
# The 2023 edition calls TOTAL what the one before it called BTSX and ALLAges.
_BOTH_SEXES, _ALL_AGES = ("TOTAL", "BTSX"), ("TOTAL", "ALLAges")
_CHILDREN = ("Y0T1", "M1T11", "Y1T4")
_BY_AGE = {int(s.code.partition("/")[0]) for s in SERIES if s.source == "ghe" and s.ages != ALL_AGES}


def estimates_address(base: str, cause: int, since: int) -> str:
    return address(base, TABLE, {"$filter": _filter(cause, since), "$select": _SELECT})


def health_estimates(cause: int, since: int, client: Client, path: Path) -> None:
    client.is_slow = True
    more = {"$select": _SELECT, "$top": _PAGE}
    rows = odata(client, client.settings.addresses.ghe, TABLE, _filter(cause, since), "Sys_PK", more)
    title = GHE_CAUSES[cause]
    if others := [
        t for t in {str(row.get(KEYS["title"])) for row in rows} if normalise(t) != normalise(title)
    ]:
        raise DownloadError(f"the code {cause} now stands for {min(others)}, and no longer for {title}")
    write_rows(path, '{"value": ', rows, "}")


def _filter(cause: int, since: int) -> str:
    def one_of(key: str, codes: Iterable[str]) -> str:
        return f"{KEYS[key]} in ({','.join(map(repr, codes))})"

    ages = (*_ALL_AGES, *(_CHILDREN if cause in _BY_AGE else ()))
    cell = (f"{KEYS['cause']} eq {cause}", f"{KEYS['year']} ge {since}")
    return " and ".join([*cell, one_of("sex", _BOTH_SEXES), one_of("age", ages)])

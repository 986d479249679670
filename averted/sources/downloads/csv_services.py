"""Asks the services that answer with one CSV file and no count of its rows: UNICEF's, and WHO's for tuberculosis."""

import csv
import io
from collections import Counter
from pathlib import Path
from statistics import multimode

from averted.reference.places import country_codes
from averted.reference.series import used_codes

from .client import Client
from .failures import DownloadError, NoRowsError, TransientError
from .paging import address
from .replies import described

CHILD_DEATHS, COVERAGE = "CME_CAUSE_OF_DEATH", "MNCH"

Rows = list[list[str]]

# Every byte is a letter in this code page, so the text goes back to disk exactly as it came.
_ANY_BYTES = "latin-1"
_MOST_INCOMPLETE = 0.02
_SURVEYS = [code for code in used_codes("unicef") if code.startswith(COVERAGE)]
_CAUSES, _AGES = (
    "+".join(dict.fromkeys(parts))
    for parts in zip(*(code.split("/") for code in used_codes("unicef") if "/" in code), strict=True)
)
_KEYS = {
    # area.indicator.cause.sex.age
    CHILD_DEATHS: f".DEATHS.{_CAUSES}._T.{_AGES}",
    # area.indicator.sex.age.age at birth.wealth.residence.mother's education.source
    COVERAGE: f".{'+'.join(_SURVEYS)}._T..._T._T._T.",
}


def tuberculosis_estimates(client: Client, path: Path) -> None:
    _write(path, _whole_table(client, client.settings.addresses.tb))


def unicef_address(base: str, flow: str, since: int, area: str = "") -> str:
    query = {"format": "csv", "labels": "both", "startPeriod": since}
    return address(base, f"data/UNICEF,{flow},1.0/{area}{_KEYS[flow]}", query)


def unicef_flow(flow: str, since: int, client: Client, path: Path) -> None:
    """The rows come in any order. They are sorted, so that the same rows always give the same file."""
    client.is_slow = True
    header, *rows = _whole_table(client, unicef_address(client.settings.addresses.unicef, flow, since))
    if flow == CHILD_DEATHS:
        _require_every_figure(_column(header, rows, "REF_AREA"))
    elif lacking := set(_SURVEYS) - set(_column(header, rows, "INDICATOR")):
        raise DownloadError(f"the reply has no {min(lacking)}, and may have been cut off")
    _write(path, [header, *sorted(rows)])


def _whole_table(client: Client, url: str) -> Rows:
    """A reply that does not say how long it is must be the same twice."""
    table = client.read(url, _parse)
    if not client.had_known_end and sorted(client.read(url, _parse)) != sorted(table):
        raise DownloadError("two replies differ, so one was cut off")
    if len(table) < 2:
        raise NoRowsError("the reply has no rows")
    return table


def _parse(content: bytes) -> Rows:
    text = content.removeprefix(b"\xef\xbb\xbf").decode(_ANY_BYTES)
    if "," not in text.partition("\n")[0] or text.lstrip().startswith(("<", "{", "[")):
        raise TransientError(f"the reply is {described(content)}, not data")
    try:
        rows = list(filter(None, csv.reader(io.StringIO(text, newline=""), strict=True)))
    except csv.Error:
        raise TransientError("the reply was cut off") from None
    # A reply that ends inside its last cell has as many cells as a whole one.
    if len(rows[-1]) < len(rows[0]) or not text.endswith("\n"):
        raise TransientError("the reply was cut off")
    return rows


def _column(header: list[str], rows: Rows, name: str) -> list[str]:
    names = [label.partition(":")[0] for label in header]
    if name not in names:
        raise DownloadError(f"the reply has no column {name}")
    return [cell.partition(":")[0] for row in rows for cell in row[names.index(name) :][:1]]


def _require_every_figure(areas: list[str]) -> None:
    """UN IGME estimates every cause, age and year for every country, so gaps show a reply that ends too soon."""
    counts = Counter(area for area in areas if area in country_codes("iso3"))
    usual = max(multimode(counts.values()), default=0)
    short = [area for area, count in counts.items() if count < usual]
    if areas[-1] in short or len(short) > _MOST_INCOMPLETE * len(counts):
        raise DownloadError(f"the reply was cut off: it lacks some figures for {min(short)}")
    # A reply that comes year by year, and ends early in its last year, leaves most countries equally short.
    if sum(count > usual for count in counts.values()) > max(_MOST_INCOMPLETE * len(counts), 1):
        raise DownloadError("the reply was cut off: most countries lack figures that others have")


def _write(path: Path, rows: Rows) -> None:
    with path.open("w", encoding=_ANY_BYTES, newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)

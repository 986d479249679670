"""What is downloaded from each source."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from averted.project.settings.operations import DownloadSettings
from averted.reference.series import GHE_CAUSES, used_codes
from averted.reference.sources import DOWNLOADS
from averted.sources.files.members import GZIP_MARK, ZIP_MARK

from .bulk import name_in, update_name, whole_file, wpp_update
from .client import Client
from .csv_services import CHILD_DEATHS, COVERAGE, tuberculosis_estimates, unicef_address, unicef_flow
from .health_estimates import TABLE, estimates_address, health_estimates
from .paging import address
from .services import dhs_address, dhs_indicator, who_indicator
from .world_bank import indicator_address, world_bank_indicator
from .xmart import DIRECTORY

Urls = Mapping[str, str]


@dataclass(frozen=True)
class Item:
    """One file. Its key stays the same when its address and its name change."""

    key: str
    name: str
    """`{date}` is replaced by the day on which these contents were first downloaded. That is their edition."""
    get: Callable[[Client, Path], None]
    address: str
    """Gives a browser the same figures, in a file that the readers take."""


def items(download: str, settings: DownloadSettings, since: int | None) -> list[Item]:
    """The files of one download, from the year `since` where a service can be asked by year."""
    urls = addresses_of(download, settings)
    found = _SERVICES.get(download, _whole_files)(urls, since or 0) if urls else ()
    return [item for item in found if {item.key, item.key.partition("/")[0]}.isdisjoint(settings.leave_out)]


def addresses_of(download: str, settings: DownloadSettings) -> Urls:
    """Without those that the settings leave blank."""
    return {key: url for key in DOWNLOADS[download].addresses if (url := getattr(settings.addresses, key))}


def small_request(key: str, url: str) -> str:
    """An address that a service can answer at once. For a file that is published whole, its own."""
    match key:
        case "dhs":
            return dhs_address(url, used_codes("dhs")[0], size=1)
        case "gho" | "xmart" | "ghe":
            table = {"gho": used_codes("who")[0], "xmart": DIRECTORY, "ghe": TABLE}[key]
            return address(url, table, {"$top": 1})
        case "unicef":
            return unicef_address(url, COVERAGE, 2010, area="NGA")
        case "worldbank":
            return indicator_address(url, used_codes("worldbank")[0], 2010, per_page=1)
    return url


def _whole_files(urls: Urls, since: int) -> Iterator[Item]:
    names = [name_in(url).lower() for url in urls.values()]
    names_clash = len(set(names)) < len(names)
    for key, url in urls.items():
        if key != "wpp_update":
            name = f"{key}_{name_in(url)}" if names_clash else name_in(url)
            yield Item(key, name, partial(whole_file, url, GZIP_MARK if key == "wpp" else ZIP_MARK), url)
        elif "wpp" in urls:
            yield Item(key, update_name(urls["wpp"]), wpp_update, url)


def _dhs(urls: Urls, since: int) -> Iterator[Item]:
    for code in used_codes("dhs"):
        yield Item(code, code + "_{date}.json", partial(dhs_indicator, code), dhs_address(urls["dhs"], code))


def _observatory(urls: Urls, since: int) -> Iterator[Item]:
    base = urls.get("gho", DOWNLOADS["who"].addresses["gho"]).rstrip("/")
    for code in used_codes("who"):
        yield Item(code, code + "_{date}.json", partial(who_indicator, code), f"{base}/{code}")


def _tuberculosis(urls: Urls, since: int) -> Iterator[Item]:
    yield Item("tb", "TB_burden_countries.csv", tuberculosis_estimates, urls["tb"])


def _health_estimates(urls: Urls, since: int) -> Iterator[Item]:
    for cause in GHE_CAUSES:
        get = partial(health_estimates, cause, since)
        yield Item(f"ghe/{cause}", f"GHE_{cause}.json", get, estimates_address(urls["ghe"], cause, since))


def _unicef(urls: Urls, since: int) -> Iterator[Item]:
    for flow in (CHILD_DEATHS, COVERAGE):
        get = partial(unicef_flow, flow, since)
        yield Item(f"unicef/{flow}", flow + "_{date}.csv", get, unicef_address(urls["unicef"], flow, since))


def _world_bank(urls: Urls, since: int) -> Iterator[Item]:
    for code in used_codes("worldbank"):
        get = partial(world_bank_indicator, code, since)
        yield Item(code, f"{code}.json", get, indicator_address(urls["worldbank"], code, since))


_SERVICES: dict[str, Callable[[Urls, int], Iterator[Item]]] = {
    "dhs": _dhs,
    "who": _observatory,
    "tb": _tuberculosis,
    "ghe": _health_estimates,
    "unicef": _unicef,
    "worldbank": _world_bank,
}
"""Every other download is of files that are published whole."""

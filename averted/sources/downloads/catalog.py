"""What is downloaded from each source."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from averted.project.settings.operations import Addresses
from averted.reference.series import used_codes
from averted.reference.sources import DOWNLOADS
from averted.sources.files.members import GZIP_MARK, ZIP_MARK

from .bulk import name_in, update_name, whole_file, wpp_update
from .client import Client
from .services import dhs_indicator, who_indicator


@dataclass(frozen=True)
class Item:
    """One file. Its key stays the same when its address and its name change."""

    key: str
    name: str
    """`{date}` is replaced by the day on which these contents were first downloaded. That is their edition."""
    get: Callable[[Client, Path], None]


_BY_INDICATOR = {"dhs": dhs_indicator, "who": who_indicator}
"""The services that are asked for one indicator at a time. Every other address is that of a whole file."""


def items(download: str, addresses: Addresses) -> list[Item]:
    """The files of one download. An address that the settings leave blank is skipped."""
    defaults = DOWNLOADS[download].addresses
    urls = {key: url for key in defaults if (url := getattr(addresses, key))}
    if get := _BY_INDICATOR.get(download):
        codes = used_codes(download) if urls else ()
        return [Item(code, code + "_{date}.json", partial(get, code)) for code in codes]

    names = [name_in(url).lower() for url in urls.values()]
    names_clash = len(set(names)) < len(names)
    found = []
    for key, url in urls.items():
        if key != "wpp_update":
            signature = GZIP_MARK if defaults[key].endswith(".gz") else ZIP_MARK
            name = f"{key}_{name_in(url)}" if names_clash else name_in(url)
            found.append(Item(key, name, partial(whole_file, url, signature)))
        elif "wpp" in urls:
            found.append(Item(key, update_name(urls["wpp"]), wpp_update))
    return found

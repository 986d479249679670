"""What is downloaded from each source."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from averted.project.settings.operations import Addresses, OpenSource
from averted.reference.series import used_codes
from averted.sources.files.members import ZIP_MARK

from .bulk import name_in, update_name, whole_file, wpp_update
from .client import Client
from .services import dhs_indicator, who_indicator

_GZIP_MARK = b"\x1f\x8b"


@dataclass(frozen=True)
class Item:
    """One file. Its key stays the same when its address and its name change."""

    key: str
    name: str
    """`{date}` stands for the day on which these contents first came, which serves as their edition."""
    get: Callable[[Client, Path], None]


def items(source: OpenSource, addresses: Addresses) -> list[Item]:
    """Those whose address is not blank."""

    def indicators(get: Callable[[str, Client, Path], None]) -> list[Item]:
        return [Item(code, code + "_{date}.json", partial(get, code)) for code in used_codes(source)]

    def files(*keys: str, signature: bytes = ZIP_MARK) -> list[Item]:
        urls = {key: url for key in keys if (url := getattr(addresses, key))}
        alike = len({name_in(url).lower() for url in urls.values()}) < len(urls)
        return [
            Item(key, f"{key}_{name_in(url)}" if alike else name_in(url), partial(whole_file, url, signature))
            for key, url in urls.items()
        ]

    match source:
        case "dhs":
            return indicators(dhs_indicator) if addresses.dhs else []
        case "who":
            return indicators(who_indicator) if addresses.gho or addresses.xmart else []
        case "pct":
            return files("pct_lf", "pct_sch", "pct_sth")
        case "unpd":
            update = Item("wpp_update", update_name(addresses.wpp), wpp_update)
            overlay = [update] if addresses.wpp and addresses.wpp_update else []
            return [*files("wpp", signature=_GZIP_MARK), *overlay, *files("households")]
        case "unaids":
            return files("unaids_estimates", "unaids_gam")

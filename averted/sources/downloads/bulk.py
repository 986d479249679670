"""Gets the files that are published whole: WHO's workbooks, and UNPD's and UNAIDS's bulk downloads."""

import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from averted.project.safe_writing import draft_in
from averted.sources.files import limits
from averted.sources.files.members import ZIP_MARK

from .client import Client
from .failures import DownloadError, NotFoundError

_UNAIDS_FOLDERS = ("/public/documents/", "/documents/")


def name_in(url: str) -> str:
    """The publisher's name for a file, which often gives its edition, in letters that every system accepts."""
    name = PurePosixPath(unquote(urlsplit(url).path)).name
    return re.sub(r"[^A-Za-z0-9._()-]", "_", name).strip(".") or "download"


def whole_file(url: str, signature: bytes, client: Client, path: Path) -> None:
    """Each is a zip or a gzip file, which shows when it is cut off even if the server gave no length."""
    at_either_address(url, lambda address: client.save(address, path, signature))


def at_either_address(url: str, get: Callable[[str], None]) -> None:
    """UNAIDS moves its files between two folders."""
    try:
        get(url)
    except NotFoundError:
        here, there = _UNAIDS_FOLDERS if _UNAIDS_FOLDERS[0] in url else reversed(_UNAIDS_FOLDERS)
        if here not in url:
            raise
        get(url.replace(here, there, 1))


def update_name(main_url: str) -> str:
    return name_in(main_url).partition(".")[0] + "_Update.csv"


def wpp_update(client: Client, path: Path) -> None:
    """UNPD revises a country in a zip of its own, which has a member for each of the main files."""
    addresses = client.settings.addresses
    wanted = update_name(addresses.wpp)
    with draft_in(path.parent) as bundle:
        client.save(addresses.wpp_update, bundle, ZIP_MARK)
        try:
            with zipfile.ZipFile(bundle) as archive:
                found = [
                    entry for entry in archive.infolist() if PurePosixPath(entry.filename).name == wanted
                ]
                if len(found) != 1 or found[0].file_size > limits.IN_MEMORY_BYTES:
                    raise DownloadError(f"the archive has no {wanted} that can be used")
                path.write_bytes(archive.read(found[0]))
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise DownloadError(f"the archive is damaged or incomplete ({error})") from None

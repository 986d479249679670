"""What `averted fetch` and `averted start` say about failed downloads, and what `averted fetch --check` found."""

import os
import platform
import re
import ssl
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import click

from averted import __version__
from averted.project.folder import Project
from averted.reference.sources import DOWNLOADS, FOLDER_OF_DOWNLOAD
from averted.sources.downloads.catalog import items
from averted.sources.downloads.record import DownloadLog, read_record

from .terminal import heading, say, table

if TYPE_CHECKING:
    from averted.sources.downloads.check import Finding

_VARIABLES = (
    "HTTPS_PROXY",
    "HTTP_PROXY",
    "ALL_PROXY",
    "NO_PROXY",
    "REQUESTS_CA_BUNDLE",
    "CURL_CA_BUNDLE",
    "SSL_CERT_FILE",
)


def print_failures(project: Project, sources: Sequence[str]) -> bool:
    """Returns whether any file failed. If no source gave anything, nobody will want to get each file by hand."""
    records = {source: read_record(project, source) for source in sources}
    failed = {source: record for source, record in records.items() if record.failures}
    advice = _grouped(
        (fault.advice, fault.host) for record in failed.values() for fault in record.host_faults
    )
    if len(failed) > 1 and advice and not any(record.copies for record in records.values()):
        heading("Nothing could be downloaded")
        _print_reasons((reason, source) for source, record in failed.items() for reason in _reasons(record))
        say(
            "You can also get the files with a browser. `averted fetch SOURCE` lists the addresses of one source."
        )
    else:
        for source, record in records.items():
            _print_source(project, source, record)
    _print_advice(advice)
    if advice:
        say(
            "`averted fetch --check` tests the connection in a few seconds. Send its output to your IT department."
        )
    return bool(failed)


def _print_source(project: Project, source: str, record: DownloadLog) -> None:
    if problems := record.problems(project):
        heading(
            f"Not downloaded: {source}. It gives {DOWNLOADS[source].gives}." if record.failures else source
        )
    for problem in problems:
        say(problem)
    lacking = record.failures.keys() - record.copies.keys() - record.waiting.keys()
    files = items(source, project.settings.downloads, record.first_year)
    if addresses := [item.address for item in files if item.key in lacking]:
        where = project.root / "inputs" / FOLDER_OF_DOWNLOAD[source]
        say(f"Run this command again later. Or open each address in a browser, and save the file in {where}:")
        for address in addresses:
            say(address, indent=4, wrap=False)


def print_findings(findings: Sequence["Finding"]) -> None:
    """For a bug report, so it names the variables that are set and never gives their values."""
    click.echo(
        f"Averted {__version__}, Python {platform.python_version()}, {platform.platform()}, {ssl.OPENSSL_VERSION}"
    )
    given = [name for name in _VARIABLES if os.environ.get(name) or os.environ.get(name.lower())]
    click.echo(f"Network variables that are set: {', '.join(given) or 'none'}\n")
    rows = (
        [f.address, f.host, f.status if f.works else "FAILED", f.proxy or "none", f.issuer or "not seen"]
        for f in findings
    )
    click.echo(table(["service", "host", "status", "proxy", "certificate issued by"], rows))
    if failed := [finding for finding in findings if not finding.works]:
        heading("What failed")
    _print_reasons((_for_any_host(finding.status, finding.host), finding.address) for finding in failed)
    _print_advice(_grouped((finding.advice, finding.host) for finding in failed))
    click.echo(f"\n{len(findings) - len(failed)} of {len(findings)} services answered correctly.")


def _reasons(record: DownloadLog) -> Iterable[str]:
    return [
        _for_any_host(fault.reason, fault.host) for fault in record.host_faults
    ] or record.failures.values()


def _for_any_host(reason: str, host: str) -> str:
    """Ten hosts that fail in one way then take one line."""
    return re.sub(rf"{re.escape(host)}\b", "the host", reason)


def _print_reasons(reasons_and_names: Iterable[tuple[str, str]]) -> None:
    for reason, names in _grouped(reasons_and_names).items():
        say(f"{names}: {reason}.")


def _print_advice(hosts_by_advice: dict[str, str]) -> None:
    if hosts_by_advice:
        heading("What to do")
    for advice, hosts in hosts_by_advice.items():
        say(advice)
        say(f"Hosts: {hosts}", indent=4)


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Each text once, with the names that it is about."""
    names: dict[str, list[str]] = {}
    for text, name in dict.fromkeys(pairs):
        names.setdefault(text, []).append(name)
    return {text: ", ".join(each) for text, each in names.items()}

"""The ways in which a download fails, and what each says about the host's other files."""

from enum import Enum, auto

FOLDER = "<folder>"
"""Stands in a reason for the input folder that the file belongs in."""
UNDOCUMENTED = "the reply is not in the documented form"


class Scope(Enum):
    FILE = auto()
    PERHAPS_HOST = auto()
    HOST = auto()


class DownloadError(Exception):
    """Says why a reply cannot be used. `advice` is for a fault that may lie in the user's own network."""

    def __init__(self, reason: str, scope: Scope = Scope.FILE, advice: str = "") -> None:
        super().__init__(reason)
        self.reason, self.scope, self.advice = reason, scope, advice


class NoRowsError(DownloadError):
    """The service has nothing under what was asked for."""


class NotFoundError(DownloadError):
    """The server has no file at this address."""


class TransientError(DownloadError):
    """A failure that may not happen again, so the request is worth repeating."""

    def __init__(self, reason: str, scope: Scope = Scope.FILE, advice: str = "", wait: float = 0) -> None:
        super().__init__(reason, scope, advice)
        self.wait = wait


class SilenceError(TransientError):
    """The server took the request, and did not answer in time."""


class RefusedError(DownloadError):
    """Some publishers turn programs away, but serve a browser."""

    def __init__(self, reason: str, scope: Scope, advice: str, url: str) -> None:
        super().__init__(reason, scope, advice)
        self.args = (
            f"{reason}. It may refuse all programs. Open {url} in a browser, and save the file in {FOLDER}",
        )


class NotModifiedError(Exception):
    """The server says that our copy is current."""

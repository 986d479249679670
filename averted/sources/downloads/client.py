"""Makes requests with conditions and retries, and decides when to give up on a host."""

import shutil
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

import requests
import tenacity

from averted.project.settings.operations import DownloadSettings
from averted.sources.files import limits

from .connection import open_reply
from .failures import UNDOCUMENTED, DownloadError, NotModifiedError, Scope, SilenceError, TransientError
from .replies import body_of, described, parse_json
from .resuming import MismatchError, Part, stated_length

T = TypeVar("T")
OnBytes = Callable[[int, int | None], None]
"""Progress callback: (bytes received, bytes in all if known)."""
Read = Callable[[requests.Response, Iterator[bytes]], T]

BACKOFF_SECONDS = 2.0
_LONGEST_WAIT = 300
_SLOW_FACTOR = 5
_DOUBTS_TO_GIVE_UP = 3
_FAILURES_WHEN_OFFLINE = 2
_GOOD_PROGRESS_BYTES = 1_000_000
_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}


@dataclass
class Network:
    """What one command has learnt about this computer's connection, over all its sources."""

    has_worked: bool = False
    failures: int = 0
    """The requests that failed at every attempt."""

    @property
    def seems_down(self) -> bool:
        return not self.has_worked and self.failures >= _FAILURES_WHEN_OFFLINE


@dataclass
class Host:
    """What the download of one source has learnt about one host."""

    has_worked: bool = False
    doubts: int = 0
    """The failures since its last success that may concern all its files."""
    is_given_up: bool = False
    failure: DownloadError | None = None
    """The last one that was about more than a file."""

    def note(self, error: DownloadError, *, may_be_busy: bool) -> None:
        if error.scope is not Scope.FILE:
            self.failure, self.doubts = error, self.doubts + 1
            gets_more_chances = error.scope is Scope.PERHAPS_HOST and (self.has_worked or may_be_busy)
            self.is_given_up = not gets_more_chances or self.doubts >= _DOUBTS_TO_GIVE_UP


@dataclass
class Client:
    """Gets one file. `validators` holds, by address, the ETag and Last-Modified of the copy that we have."""

    settings: DownloadSettings
    session: requests.Session
    network: Network
    hosts: defaultdict[str, Host]
    parts: Path
    """The folder for files that have partly come."""
    on_bytes: OnBytes
    validators: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    is_slow: bool = False
    """Whether the service may take minutes to work out a reply. It gets one long wait, and not several short ones."""
    received: dict[str, dict[str, str]] = field(default_factory=dict)
    """The validators of the replies so far."""
    had_known_end: bool = False
    """Whether the last reply said where it ends. If not, a broken connection looks like its end."""

    def read(self, url: str, parse: Callable[[bytes], T]) -> T:
        """The request is made again if `parse` raises a TransientError."""
        return self._get(url, lambda response, chunks: parse(b"".join(chunks)))

    def json(self, url: str) -> dict[str, Any]:
        if not isinstance(reply := self.read(url, parse_json), dict):
            raise DownloadError(UNDOCUMENTED)
        return reply

    def save(self, url: str, path: Path, signature: bytes) -> None:
        """Goes on from the part that an earlier attempt or run has left."""
        part, resumable = Part(self.parts, url), True

        def write(response: requests.Response, chunks: Iterator[bytes]) -> None:
            part.write(response, chunks, resumable=resumable)
            with part.path.open("rb") as file:
                start = file.read(1000)
            if not start.startswith(signature):
                part.discard()
                raise TransientError(f"the reply is {described(start)}, not the file")

        while True:
            before = part.size
            try:
                self._get(url, write, part)
                break
            except MismatchError:
                part.discard()
                if not resumable:
                    raise
                resumable = False
            except TransientError as error:
                # A line that drops every few megabytes gets there in the end.
                if error.scope is not Scope.FILE or part.size < before + _GOOD_PROGRESS_BYTES:
                    raise
        shutil.copyfile(part.path, path)
        part.discard()

    def _get(self, url: str, read: Read[T], part: Part | None = None) -> T:
        host = self.hosts[urlsplit(url).netloc]
        if host.failure and host.is_given_up:
            raise DownloadError(host.failure.reason)
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception(self._is_worth_repeating),
            stop=tenacity.stop_after_attempt(1 if self.network.seems_down else self.settings.attempts),
            wait=_wait,
            reraise=True,
        )
        try:
            content: T = retrying(self._attempt, url, read, part)
        except DownloadError as error:
            self.network.failures += isinstance(error, TransientError)
            host.note(error, may_be_busy=self._took_too_long(error))
            raise
        except NotModifiedError:
            self._note_success(host)
            raise
        self._note_success(host)
        return content

    def _note_success(self, host: Host) -> None:
        self.network.has_worked, host.has_worked, host.doubts = True, True, 0

    def _took_too_long(self, error: BaseException) -> bool:
        return self.is_slow and isinstance(error, SilenceError)

    def _is_worth_repeating(self, error: BaseException) -> bool:
        return (
            isinstance(error, TransientError)
            and error.wait <= _LONGEST_WAIT
            and not self._took_too_long(error)
        )

    def _attempt(self, url: str, read: Read[T], part: Part | None) -> T:
        conditions = {_CONDITIONS[name]: value for name, value in self.validators.get(url, {}).items()}
        headers = conditions | (part.headers() if part else {})
        seconds = self.settings.timeout_seconds * (_SLOW_FACTOR if self.is_slow else 1)
        self.on_bytes(0, None)
        with open_reply(self.session, url, headers, seconds) as response:
            if response.status_code == 304 and conditions:
                raise NotModifiedError
            start = part.start_for(response) if part else 0
            chunks = body_of(response, url)
            self.had_known_end = "Content-Length" in response.headers or response.raw.chunked
            content = read(response, self._counted(chunks, start, stated_length(response)))
        self.received[url] = {
            name: response.headers[name] for name in _CONDITIONS if name in response.headers
        }
        return content

    def _counted(self, chunks: Iterator[bytes], size: int, length: int | None) -> Iterator[bytes]:
        total = None if length is None else size + length
        self.on_bytes(size, total)
        for chunk in chunks:
            size += len(chunk)
            if size > limits.FILE_BYTES:
                raise DownloadError(f"the reply is larger than {limits.FILE_BYTES:,} bytes")
            self.on_bytes(size, total)
            yield chunk


def _wait(state: tenacity.RetryCallState) -> float:
    error = state.outcome and state.outcome.exception()
    backoff = tenacity.wait_exponential(BACKOFF_SECONDS, max=60)(state)
    return max(backoff, error.wait if isinstance(error, TransientError) else 0)

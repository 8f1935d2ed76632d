"""The server: its state, the publisher that acts on it, and how it fails and ends."""

from __future__ import annotations

import logging
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NoReturn

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.uris import to_fs_path

from chaseterm_lsp.publishing import OPEN_GRACE, Publisher
from chaseterm_lsp.state import ServerState

_log = logging.getLogger(__name__)


class RequestFailed(JsonRpcException):
    """A request that was understood, and cannot be met. The message is for the user."""

    def __init__(self, message: str) -> None:
        super().__init__(message, lsp.LSPErrorCodes.RequestFailed)


def path_of(uri: str) -> Path | None:
    """None for a document that is not a file, such as an untitled one."""
    path = to_fs_path(uri) if uri.startswith("file:") else None
    return Path(path) if path and "\0" not in path else None


class Server(ServerState):
    def __init__(self) -> None:
        super().__init__()
        self.publisher = Publisher(self)

    def regroup(self) -> None:
        """Call after a change of settings, folders or connections."""
        self.publisher.soon(OPEN_GRACE, from_background=True)  # first, in case the rest fails
        self.model.regroup()

    def follow_disk(self, reported: Iterable[Path] = ()) -> None:
        changed = True  # for all we know, if it fails
        try:
            changed = self.model.follow_disk(reported)
        finally:
            if changed:
                self.publisher.soon(OPEN_GRACE, from_background=True)

    def report_server_error(self, error: Exception, source: Any) -> None:
        """A failure costs its own reply, and goes to the log and not into the user's face."""
        if not isinstance(error, RequestFailed):
            details = getattr(error, "data", None)
            trace = details.get("traceback", "") if isinstance(details, dict) else ""
            _log.error("%s\n%s", error, "".join(trace))

    def shutdown(self) -> None:
        """pygls would wait here for the thread that reads standard input."""
        self.leave()

    def leave(self) -> NoReturn:
        """Ends the process even if a query hangs."""
        import atexit

        atexit._run_exitfuncs()
        sys.stderr.flush()
        os._exit(0 if self.protocol.was_shut_down else 1)

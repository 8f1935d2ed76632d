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

from chaseterm_lsp.publishing import OPEN_GRACE, Publisher
from chaseterm_lsp.state import ServerState

_log = logging.getLogger(__name__)


class RequestFailed(JsonRpcException):
    """A request that was understood, and cannot be met. The message is for the user."""

    def __init__(self, message: str, is_cancelled: bool = False) -> None:
        codes = lsp.LSPErrorCodes
        super().__init__(message, codes.ServerCancelled if is_cancelled else codes.RequestFailed)


class Server(ServerState):
    def __init__(self) -> None:
        super().__init__()
        self.publisher = Publisher(self)
        self.protocol.waiting_room.must_wait = self._must_wait
        self.protocol.waiting_room.version_of = self.versions.get

    def _must_wait(self, method: str, uri: str) -> bool:
        file, published = self.model.open_files.get(uri), self.publisher.outbox.published.get(uri)
        if file is None or any(s.load and s.load.failure for s in self.model.sets_of(file)):
            return False
        # While someone types, a large load may be far from its end, and a hover says so.
        is_typed_in = published and published.version not in (-1, self.versions.get(uri))
        if is_typed_in and method == lsp.TEXT_DOCUMENT_HOVER:
            loads = [rule_set.load for rule_set in self.model.sets_of(file) if rule_set.load]
            return bool(loads) and not any(load.is_large for load in loads)
        return self.model.is_loading(file)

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

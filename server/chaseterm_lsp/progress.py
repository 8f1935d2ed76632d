"""Shows a job's progress in the client."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any
from uuid import uuid4

from lsprotocol import types as lsp

from chaseterm_lsp.state import ServerState

_INTERVAL = 0.1


class Progress:
    def __init__(
        self, server: ServerState, title: str, cancel: Callable[[], None] | None = None
    ) -> None:
        self._server, self._title, self._cancel = server, title, cancel
        self._token: str | None = None
        self._reported = 0.0

    def begin(self) -> None:
        if self._token or not self._server.supports("window.work_done_progress"):
            return
        self._token = str(uuid4())
        # Not awaited: messages arrive in order anyway.
        self._server.window_work_done_progress_create(lsp.WorkDoneProgressCreateParams(self._token))
        if self._cancel:
            self._server.cancellable[self._token] = self._cancel
        self._send(kind="begin", title=self._title, cancellable=bool(self._cancel), percentage=0)

    def report(self, message: str, fraction: float | None) -> None:
        if self._token and (fraction is None or time.monotonic() - self._reported > _INTERVAL):
            self._reported = time.monotonic()
            share = {} if fraction is None else {"percentage": int(100 * fraction)}
            self._send(kind="report", message=message, **share)

    def end(self) -> None:
        if self._token:
            self._send(kind="end")
            self._server.cancellable.pop(self._token, None)
            self._token = None

    def _send(self, **value: Any) -> None:
        self._server.protocol.notify_plain(lsp.PROGRESS, {"token": self._token, "value": value})

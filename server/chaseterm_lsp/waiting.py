"""Requests about a document whose rule set is loading wait for it, and hold up no others."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from lsprotocol import types as lsp


class Waiting(NamedTuple):
    request: Any
    uri: str
    version: int | None  # of the text that its positions are in


def document_of(request: Any) -> str | None:
    params = getattr(request, "params", None)
    named = getattr(params, "text_document", None) or getattr(params, "textDocument", None)
    uri = getattr(named, "uri", None)
    return uri if isinstance(uri, str) else None


class WaitingRoom:
    def __init__(
        self, handle: Callable[[Any], None], refuse: Callable[[Any, int, str], None]
    ) -> None:
        self._handle, self._refuse = handle, refuse
        self._waiting: dict[int | str, Waiting] = {}
        # The server's to set: whether a request of this method must wait, and a document's version.
        self.must_wait: Callable[[str, str], bool] = lambda method, uri: False
        self.version_of: Callable[[str], int | None] = lambda uri: None

    def takes(self, message: Any) -> bool:
        """Whether it is a request that must wait, or cancels one."""
        if message.method == lsp.CANCEL_REQUEST:
            if cancelled := self._waiting.pop(message.params.id, None):
                self._refuse(cancelled.request.id, lsp.LSPErrorCodes.RequestCancelled, "cancelled")
            return cancelled is not None
        uri = document_of(message) if hasattr(message, "id") else None
        if uri is None or not self.must_wait(message.method, uri):
            return False
        self._waiting[message.id] = Waiting(message, uri, self.version_of(uri))
        return True

    def release(self) -> None:
        for id_, (request, uri, version) in list(self._waiting.items()):
            if self.version_of(uri) != version:
                del self._waiting[id_]
                self._refuse(id_, lsp.LSPErrorCodes.ContentModified, "the text has changed since")
            elif not self.must_wait(request.method, uri):
                del self._waiting[id_]
                self._handle(request)

"""pygls's protocol, less its document store, and stricter about what gets an answer."""

from __future__ import annotations

import logging
from typing import Any

from lsprotocol import types as lsp
from pygls.exceptions import JsonRpcException
from pygls.protocol import LanguageServerProtocol

from chaseterm_lsp.waiting import WaitingRoom

_log = logging.getLogger(__name__)
# pygls would rebuild the whole text on each of these, and split it at the wrong characters.
_OUR_OWN = (lsp.TEXT_DOCUMENT_DID_OPEN, lsp.TEXT_DOCUMENT_DID_CHANGE, lsp.TEXT_DOCUMENT_DID_CLOSE)
GARBLED_CHANGE = "chaseterm/garbledChange"  # never sent: it stands for one that was not understood


class Protocol(LanguageServerProtocol):
    def __init__(self, *args: Any) -> None:
        super().__init__(*args)
        self.waiting_room = WaitingRoom(super().handle_message, self._refuse)

    def _register_builtin_features(self) -> None:
        super()._register_builtin_features()  # type: ignore[no-untyped-call]
        for method in _OUR_OWN:
            del self.fm.builtin_features[method]

    @property
    def was_shut_down(self) -> bool:
        return self._shutdown

    def notify_plain(self, method: str, params: Any) -> None:
        """Takes dictionaries, which serialise ten times faster than lsprotocol's objects."""
        self._send_data({"jsonrpc": self.VERSION, "method": method, "params": params})

    def _send_response(
        self, msg_id: Any, result: Any = None, error: lsp.ResponseError | None = None
    ) -> None:
        outcome = {"result": result} if error is None else {"error": error}
        self._send_data({"jsonrpc": self.VERSION, "id": msg_id, **outcome})

    def _refuse(self, msg_id: Any, code: int, message: str) -> None:
        self._send_response(msg_id, error=lsp.ResponseError(code, message))

    def structure_message(self, data: dict[str, Any]) -> Any:
        try:
            return super().structure_message(data)
        except JsonRpcException:
            method = data.get("method")
            _log.warning("A %s message was not understood", method)
            if "id" in data and "method" in data:
                self._refuse(data["id"], lsp.ErrorCodes.InvalidParams, "invalid parameters")
            elif method == lsp.TEXT_DOCUMENT_DID_CHANGE:
                self.fm.features[GARBLED_CHANGE](data.get("params"))
            return None

    def handle_message(self, message: Any) -> None:
        if not hasattr(message, "jsonrpc"):
            return
        method, is_request = getattr(message, "method", None), hasattr(message, "id")
        started = self._workspace is not None
        if method is None or method == lsp.EXIT:
            super().handle_message(message)
        elif self._shutdown or (started and method == lsp.INITIALIZE):
            if is_request:
                self._refuse(message.id, lsp.ErrorCodes.InvalidRequest, f"{method} is out of turn")
        elif started or method == lsp.INITIALIZE:
            if not self.waiting_room.takes(message):
                super().handle_message(message)
        elif is_request:
            self._refuse(message.id, lsp.ErrorCodes.ServerNotInitialized, "initialize comes first")

"""What the client has been told of each document, so that it is told only what is new."""

from __future__ import annotations

from collections.abc import Collection
from itertools import count
from typing import NamedTuple

from lsprotocol import types as lsp

from chaseterm_lsp.convert import Json
from chaseterm_lsp.state import ServerState

_IN_THE_LENS = ("summary", "size")


class Published(NamedTuple):
    basis: object  # what it was made from; None for the news of a fault
    version: int | None
    items: list[Json]
    result_id: str


class Outbox:
    def __init__(self, server: ServerState) -> None:
        self._server = server
        self.published: dict[str, Published] = {}
        self.changed: set[str] = set()  # since someone last cleared it
        self._statuses: dict[str, Json] = {}
        self._result_ids = map(str, count(1))

    def has(self, uri: str, basis: object) -> bool:
        """Whether what was made from this has been sent for the present version."""
        earlier = self.published.get(uri)
        return bool(earlier and earlier.basis is basis and self.is_current(uri))

    def is_current(self, uri: str) -> bool:
        earlier = self.published.get(uri)
        return earlier is not None and earlier.version == self._server.versions.get(uri)

    def send(self, uri: str, basis: object, items: list[Json]) -> None:
        earlier, version = self.published.get(uri), self._server.versions.get(uri)
        if earlier and (earlier.version, earlier.items) == (version, items):
            self.published[uri] = earlier._replace(basis=basis)
        else:
            self.published[uri] = Published(basis, version, items, next(self._result_ids))
            self._push(uri, version, items)

    def clear_all_but(self, uris: Collection[str]) -> None:
        """Must come before the others are sent: to the client, one may be the same document."""
        for uri in self.published.keys() - uris:
            del self.published[uri]
            self._statuses.pop(uri, None)
            self._push(uri, None, [])

    def _push(self, uri: str, version: int | None, items: list[Json]) -> None:
        self.changed.add(uri)
        if not self._server.client_pulls:
            params: Json = {"uri": uri, "diagnostics": items}
            params |= {} if version is None else {"version": version}
            self._server.protocol.notify_plain(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, params)

    def send_status(self, uri: str, status: Json) -> None:
        if uri in self._server.versions:
            status = {"uri": uri, "version": self._server.versions[uri], **status}
            if any(self._statuses.get(uri, {}).get(key) != status[key] for key in _IN_THE_LENS):
                self.changed.add(uri)
            if self._statuses.get(uri) != status:
                self._statuses[uri] = status
                self._server.protocol.notify_plain("chaseterm/status", status)

    def forget(self, uri: str) -> None:
        """So that a document which is opened again is told everything again."""
        self._statuses.pop(uri, None)
        if uri in self.published:
            self.published[uri] = self.published[uri]._replace(version=-1)

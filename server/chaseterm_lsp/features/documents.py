"""Keeps the open documents in step with the editor."""

from __future__ import annotations

from typing import Any

from lsprotocol import types as lsp

from chaseterm_lsp.lingering import Move
from chaseterm_lsp.protocol import GARBLED_CHANGE
from chaseterm_lsp.publishing import OPEN_GRACE
from chaseterm_lsp.server import Server
from chaseterm_lsp.uris import path_of

_LANGUAGES = {"dlgp": "dlgp", "rls": "nemo", "vadalog": "vadalog", "vlog": "vlog", "sql": "sql"}


def _difference(old: str, new: str) -> tuple[int, int, str]:
    """One edit that turns a text into another, for clients that send all of it."""

    def shared(one: str, other: str) -> int:
        low, high = 0, min(len(one), len(other))
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (
                (middle, high) if one[low:middle] == other[low:middle] else (low, middle - 1)
            )
        return low

    start = shared(old, new)
    tail = shared(old[start:][::-1], new[start:][::-1])
    return start, len(old) - tail, new[start : len(new) - tail]


def register(server: Server) -> None:
    model, publisher = server.model, server.publisher

    @server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
    def opened(params: lsp.DidOpenTextDocumentParams) -> None:
        item = params.text_document
        server.versions[item.uri], server.last_edited = item.version, item.uri
        server.out_of_step.discard(item.uri)
        publisher.forget(item.uri)
        publisher.soon(OPEN_GRACE)
        model.open(item.uri, path_of(item.uri), item.text, _LANGUAGES.get(item.language_id))

    def replace(uri: str, start: int, end: int, new: str) -> None:
        file = model.open_files[uri]
        first, old_end = (server.convert.point(file, offset) for offset in (start, end))
        model.edit(uri, start, end, new)
        new_end = server.convert.point(file, start + len(new))
        publisher.lingering.move(Move(uri, first, old_end, new_end))

    @server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
    def changed(params: lsp.DidChangeTextDocumentParams) -> None:
        uri = params.text_document.uri
        if uri not in model.open_files:
            return
        server.versions[uri], server.last_edited = params.text_document.version, uri
        publisher.background.pause()
        publisher.soon()
        was_lost = uri in server.out_of_step
        server.out_of_step.add(uri)  # unless every change goes in
        for change in params.content_changes:
            file = model.open_files[uri]
            if isinstance(change, lsp.TextDocumentContentChangePartial):
                replace(uri, *server.convert.span(file, change.range), change.text)
            else:
                replace(uri, *_difference(file.full_text(), change.text))
                was_lost = False
        if not was_lost:
            server.out_of_step.discard(uri)

    @server.feature(GARBLED_CHANGE)
    def garbled(params: Any) -> None:
        named = params.get("textDocument") if isinstance(params, dict) else None
        uri = named.get("uri") if isinstance(named, dict) else None
        if isinstance(uri, str) and uri in model.open_files:
            server.out_of_step.add(uri)
            publisher.soon(from_background=True)

    @server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
    def closed(params: lsp.DidCloseTextDocumentParams) -> None:
        uri = params.text_document.uri
        server.versions.pop(uri, None)
        server.out_of_step.discard(uri)
        publisher.soon(from_background=True)
        if uri in model.open_files:
            model.close(uri)

"""Diagnostics for a client that asks for them. Such a client is never also sent them."""

from __future__ import annotations

from lsprotocol import types as lsp

from chaseterm_lsp.convert import Json
from chaseterm_lsp.server import Server
from chaseterm_lsp.uris import meaning_of


def offer(server: Server) -> None:
    outbox = server.publisher.outbox

    def report(uri: str, previous: str | None) -> Json:
        published = outbox.published.get(uri)
        if published is None:
            return {"kind": "full", "items": []}
        if published.result_id == previous:
            return {"kind": "unchanged", "resultId": previous}
        return {"kind": "full", "resultId": published.result_id, "items": published.items}

    options = lsp.DiagnosticOptions(inter_file_dependencies=True, workspace_diagnostics=True)

    @server.feature(lsp.TEXT_DOCUMENT_DIAGNOSTIC, options)
    async def of_document(params: lsp.DocumentDiagnosticParams) -> Json:
        await server.publisher.settled()
        return report(params.text_document.uri, params.previous_result_id)

    @server.feature(lsp.WORKSPACE_DIAGNOSTIC)
    async def of_closed_files(params: lsp.WorkspaceDiagnosticParams) -> Json:
        await server.publisher.settled()
        asked = params.previous_result_ids
        previous = {meaning_of(result.uri): result.value for result in asked}
        uris = {meaning_of(uri): uri for uri in (*(r.uri for r in asked), *outbox.published)}
        opened = set(map(meaning_of, server.versions))
        return {
            "items": [
                {"uri": uri, "version": None, **report(uri, previous.get(meaning_of(uri)))}
                for uri in sorted(uris[meaning] for meaning in uris.keys() - opened)
            ]
        }

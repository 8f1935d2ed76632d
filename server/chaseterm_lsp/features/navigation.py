from __future__ import annotations

from lsprotocol import types as lsp

from chaseterm.assist.editing.navigation import definitions, highlights, references
from chaseterm_lsp.convert import Json
from chaseterm_lsp.server import Server

_KINDS = {False: lsp.DocumentHighlightKind.Read, True: lsp.DocumentHighlightKind.Write}


def register(server: Server) -> None:
    @server.feature(lsp.TEXT_DOCUMENT_DEFINITION)
    def on_definition(params: lsp.DefinitionParams) -> list[Json]:
        target = server.target(params.text_document.uri, params.position)
        return list(map(server.convert.location, definitions(*target))) if target else []

    @server.feature(lsp.TEXT_DOCUMENT_REFERENCES)
    def on_references(params: lsp.ReferenceParams) -> list[Json]:
        target = server.target(params.text_document.uri, params.position)
        places = references(*target, params.context.include_declaration) if target else []
        return list(map(server.convert.location, places))

    @server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)
    def on_highlight(params: lsp.DocumentHighlightParams) -> list[Json] | None:
        target = server.target(params.text_document.uri, params.position)
        found = highlights(target.document, target.offset) if target else []
        if target and target.document.dialect.has_axioms and not found:
            return None  # an empty list would keep an XML extension from marking its tags
        return [
            {"range": server.convert.range(place), "kind": _KINDS[writes].value}
            for place, writes in found
        ]

"""Symbols and folds."""

from __future__ import annotations

from lsprotocol import types as lsp

from chaseterm.assist.editing.folding import folds
from chaseterm.assist.editing.symbols import Item, find_predicates, outline
from chaseterm_lsp.convert import Json
from chaseterm_lsp.server import Server

# All from the protocol's first version, which every client knows.
_KINDS = {
    "rule": lsp.SymbolKind.Function,
    "predicate": lsp.SymbolKind.Function,
    "fact": lsp.SymbolKind.Constant,
    "egd": lsp.SymbolKind.Property,
    "constraint": lsp.SymbolKind.Boolean,
    "query": lsp.SymbolKind.Method,
    "directive": lsp.SymbolKind.Namespace,
    "more": lsp.SymbolKind.File,
}


def register(server: Server) -> None:
    def flat(item: Item) -> Json:
        location = server.convert.location(item.place)
        return {"name": item.name, "kind": _KINDS[item.kind].value, "location": location}

    def nested(item: Item) -> Json:
        return {
            "name": item.name,
            "detail": item.detail,
            "kind": _KINDS[item.kind].value,
            "range": server.convert.range(item.place),
            "selectionRange": server.convert.range(item.name_place),
        }

    @server.feature(lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    def on_outline(params: lsp.DocumentSymbolParams) -> list[Json]:
        target = server.target(params.text_document.uri)
        nests = server.supports(
            "text_document.document_symbol.hierarchical_document_symbol_support"
        )
        return list(map(nested if nests else flat, outline(target.document))) if target else []

    @server.feature(lsp.WORKSPACE_SYMBOL)
    def on_search(params: lsp.WorkspaceSymbolParams) -> list[Json]:
        found = find_predicates(server.model.rule_sets, params.query)
        return [flat(item) | {"containerName": item.detail} for item in found]

    @server.feature(lsp.TEXT_DOCUMENT_FOLDING_RANGE)
    def on_folds(params: lsp.FoldingRangeParams) -> list[Json]:
        target = server.target(params.text_document.uri)
        found = folds(target.document) if target else []
        return [
            {"startLine": first, "endLine": last} | ({} if kind == "statement" else {"kind": kind})
            for first, last, kind in found[
                : server.supports("text_document.folding_range.range_limit")
            ]
        ]

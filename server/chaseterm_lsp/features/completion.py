"""Completion and signature help."""

from __future__ import annotations

import re

from lsprotocol import types as lsp

from chaseterm.assist.editing.completion import Completions, Suggestion, completions
from chaseterm.assist.editing.signatures import Signature, signature_help
from chaseterm.syntax.statements import Span
from chaseterm_lsp.convert import Json
from chaseterm_lsp.server import Server
from chaseterm_lsp.state import Target

_KINDS = {
    "variable": lsp.CompletionItemKind.Variable,
    "predicate": lsp.CompletionItemKind.Function,
    "table": lsp.CompletionItemKind.Class,
}
_CATALOGUE_GRACE = 0.25
_ITEM = "text_document.completion.completion_item"


def _snippet(suggestion: Suggestion, comma: str) -> str:
    def escape(text: str) -> str:
        return re.sub(r"[\\$}]", r"\\\g<0>", text)

    numbered = enumerate(suggestion.arguments or (), 1)
    stops = (f"${{{n}:{escape(text)}}}" if text else f"${n}" for n, text in numbered)
    return f"{escape(suggestion.text)}({comma.join(stops)})"


def _awaits_catalogue(target: Target) -> bool:
    return any(link.catalogue is None and not link.error for link in target.rule_set.links)


def register(server: Server) -> None:
    async def target_with_tables(uri: str, position: lsp.Position) -> Target | None:
        """The first request asks the data for its tables, and they are worth a short wait."""
        target = server.target(uri, position)
        if target and _awaits_catalogue(target):
            for link in target.rule_set.links:
                link.known_tables()
            server.publisher.soon(_CATALOGUE_GRACE)
            await server.publisher.settled()
            return server.target(uri, position)
        return target

    def items(found: Completions, offset: int) -> list[Json]:
        whole = server.convert.range(found.place)
        ranges = {"range": whole}
        if server.supports(f"{_ITEM}.insert_replace_support"):
            typed = found.place._replace(span=Span(found.place.span.start, offset))
            ranges = {"insert": server.convert.range(typed), "replace": whole}
        takes_snippets = server.supports(f"{_ITEM}.snippet_support")
        listed = []
        for rank, suggestion in enumerate(found.suggestions):
            item: Json = {
                "label": suggestion.text,
                "kind": _KINDS[suggestion.kind].value,
                "detail": suggestion.detail,
                "sortText": f"{rank:04}",
                "filterText": suggestion.filter_text or suggestion.text,
                "textEdit": {**ranges, "newText": suggestion.text},
            }
            if takes_snippets and suggestion.arguments is not None:
                item["textEdit"]["newText"] = _snippet(suggestion, found.comma)
                item["insertTextFormat"] = lsp.InsertTextFormat.Snippet.value
            listed.append(item)
        return listed

    @server.feature(lsp.TEXT_DOCUMENT_COMPLETION, lsp.CompletionOptions(["?", "!"]))
    async def on_completion(params: lsp.CompletionParams) -> Json | None:
        target = await target_with_tables(params.text_document.uri, params.position)
        found = target and completions(*target)
        if not target or not found:
            return None
        is_incomplete = not found.is_complete or _awaits_catalogue(target)
        return {"isIncomplete": is_incomplete, "items": items(found, target.offset)}

    def signature(found: Signature) -> Json:
        takes_offsets = server.supports(
            "text_document.signature_help.signature_information"
            ".parameter_information.label_offset_support"
        )
        parameters, start = [], server.convert.width(found.name) + 1
        for parameter in found.parameters:
            end = start + server.convert.width(parameter)
            parameters.append({"label": [start, end] if takes_offsets else parameter})
            start = end + len(", ")
        label = f"{found.name}({', '.join(found.parameters)})"
        return {"label": label, "parameters": parameters, "documentation": found.origin}

    @server.feature(lsp.TEXT_DOCUMENT_SIGNATURE_HELP, lsp.SignatureHelpOptions(["(", ","], [")"]))
    async def on_signature_help(params: lsp.SignatureHelpParams) -> Json | None:
        target = await target_with_tables(params.text_document.uri, params.position)
        found = target and signature_help(*target)
        if not found:
            return None
        return {
            "signatures": list(map(signature, found.signatures)),
            "activeSignature": found.active,
            "activeParameter": found.argument,
        }

"""What the editor draws on the text: semantic tokens, inlay hints and the verdict's lens."""

from __future__ import annotations

from lsprotocol import types as lsp

from chaseterm.assist import phrases
from chaseterm.assist.editing.inlay_hints import inlay_hints
from chaseterm.assist.editing.semantic_tokens import LONGEST_STRETCH, semantic_tokens
from chaseterm.assist.sizes import size_sentence
from chaseterm.model.answers import CYCLE_CODES
from chaseterm.syntax.document import Document
from chaseterm.syntax.statements import Span
from chaseterm_lsp.convert import Json
from chaseterm_lsp.server import RequestFailed, Server

_LEGEND = lsp.SemanticTokensLegend(
    ["function", "variable", "typeParameter", "string", "number"], ["existential"]
)
# A type's index in the legend, and the bits of its modifiers.
_CODES = {
    "predicate": (0, 0),
    "variable": (1, 0),
    "existential": (2, 1),
    "string": (3, 0),
    "number": (4, 0),
}
_TOP = {"line": 0, "character": 0}


def register(server: Server) -> None:
    def encoded(document: Document, span: Span) -> Json:
        data: list[int] = []
        last_line = column = done = 0
        for (start, end), meaning in semantic_tokens(document, span):
            line, inside = document.text.position(start)
            # Each start counts from the one before, or from the start of a new line.
            done = done if data and line == last_line else start - inside
            column, length = start - done, end - start
            if not document.is_ascii:
                column = server.convert.width(document.text.slice(done, start))
                length = server.convert.width(document.text.slice(start, end))
            data += (line - last_line, column, length, *_CODES[meaning])
            last_line, done = line, start
        return {"data": data}

    @server.feature(lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL, _LEGEND)
    def on_all_tokens(params: lsp.SemanticTokensParams) -> Json | None:
        target = server.target(params.text_document.uri)
        if target and len(target.document.text) <= LONGEST_STRETCH:
            return encoded(target.document, Span(0, len(target.document.text)))
        if target and server.supports("text_document.semantic_tokens.server_cancel_support"):
            # Any answer, even an empty one, could end the client's requests for what is on screen.
            reason = "this file is long, so it is coloured a range at a time"
            raise RequestFailed(reason, is_cancelled=True)
        return None

    @server.feature(lsp.TEXT_DOCUMENT_SEMANTIC_TOKENS_RANGE, _LEGEND)
    def on_some_tokens(params: lsp.SemanticTokensRangeParams) -> Json | None:
        target = server.target(params.text_document.uri)
        if target is None:
            return None
        return encoded(target.document, server.convert.span(target.document, params.range))

    @server.feature(lsp.TEXT_DOCUMENT_INLAY_HINT)
    def on_hints(params: lsp.InlayHintParams) -> list[Json]:
        target = server.target(params.text_document.uri)
        if target is None:
            return []
        document = target.document
        return [
            {
                "position": server.convert.position(document, hint.offset),
                "label": hint.label,
                "tooltip": hint.tooltip,
                "paddingRight": True,
            }
            for hint in inlay_hints(document, server.convert.span(document, params.range))
        ]

    @server.feature(lsp.TEXT_DOCUMENT_CODE_LENS, lsp.CodeLensOptions())
    async def on_lenses(params: lsp.CodeLensParams) -> list[Json]:
        uri, server.shows_lenses = params.text_document.uri, True
        await server.publisher.settled()
        target, published = server.target(uri), server.publisher.outbox.published.get(uri)
        if not target or not published or published.basis is None:  # None: the analysis failed
            return []
        verdict = phrases.sentence(phrases.summary(target.rule_set.assessment()))
        verdict = " ".join(filter(None, [verdict, size_sentence(target.rule_set)]))
        # VS Code draws `$(name)` as an icon, and an empty command as plain text.
        command: Json = {"title": verdict.replace("$(", r"\$("), "command": ""}
        cycles = (item for item in published.items if item["code"] in CYCLE_CODES)
        if first := next(cycles, None):
            command["title"] += " Show the cycle"
            command |= {
                "command": "chaseterm.showCycle",
                "arguments": [uri, first["range"]["start"]],
            }
        return [{"range": {"start": _TOP, "end": _TOP}, "command": command}]

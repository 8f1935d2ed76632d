from __future__ import annotations

from lsprotocol import types as lsp

from chaseterm.assist.fixes import fixes_at
from chaseterm.model.answers import CYCLE_CODES
from chaseterm_lsp.convert import Json
from chaseterm_lsp.server import Server

_QUICK_FIX = lsp.CodeActionKind.QuickFix
_MENDS = {"full-stop": ("syntax-error",), "typo": ("likely-typo", *CYCLE_CODES)}


def register(server: Server) -> None:
    @server.feature(lsp.TEXT_DOCUMENT_CODE_ACTION, lsp.CodeActionOptions([_QUICK_FIX]))
    def code_actions(params: lsp.CodeActionParams) -> list[Json]:
        target, only = server.target(params.text_document.uri), params.context.only
        if target is None or (only and _QUICK_FIX not in only and "" not in only):
            return []
        rule_set, document, _ = target
        span = server.convert.span(document, params.range)
        return [
            {
                "title": fix.title,
                "kind": _QUICK_FIX,
                "diagnostics": [
                    diagnostic
                    for diagnostic in params.context.diagnostics
                    if diagnostic.code in _MENDS.get(fix.kind, CYCLE_CODES)
                ],
                # An editor may apply a preferred fix without showing it.
                "isPreferred": place == 0 and fix.safe,
                "edit": server.convert.workspace_edit(fix.edits),
            }
            for place, fix in enumerate(fixes_at(rule_set, document, span))
        ]

from __future__ import annotations

from lsprotocol import types as lsp

from chaseterm.assist.fixes import fixes_at
from chaseterm.model.errors import InputError
from chaseterm_lsp.convert import Json
from chaseterm_lsp.edits import workspace_edit
from chaseterm_lsp.server import Server

_QUICK_FIX = lsp.CodeActionKind.QuickFix


def register(server: Server) -> None:
    @server.feature(lsp.TEXT_DOCUMENT_CODE_ACTION, lsp.CodeActionOptions([_QUICK_FIX]))
    def code_actions(params: lsp.CodeActionParams) -> list[Json]:
        target, only = server.target(params.text_document.uri), params.context.only
        if target is None or (only and _QUICK_FIX not in only and "" not in only):
            return []
        rule_set, document, _ = target
        own = server.model.open_files[params.text_document.uri]
        offered: list[Json] = []
        disabled: list[Json] = []
        for fix in fixes_at(rule_set, document, server.convert.span(document, params.range)):
            action: Json = {
                "title": fix.title,
                "kind": _QUICK_FIX,
                "diagnostics": [d for d in params.context.diagnostics if d.code in fix.mends],
            }
            if not fix.edits:
                disabled.append({**action, "disabled": {"reason": fix.title}})
                continue
            try:
                edit = workspace_edit(server, fix.edits, rule_set.files, own)
            except InputError as error:
                disabled.append({**action, "disabled": {"reason": str(error)}})
            else:
                # An editor may apply a preferred fix without showing it.
                is_preferred = not offered and fix.safe and fix.stays_in(document)
                offered.append({**action, "isPreferred": is_preferred, "edit": edit})
        shows_reasons = server.supports("text_document.code_action.disabled_support")
        return offered + disabled if shows_reasons else offered

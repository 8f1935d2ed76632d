from __future__ import annotations

from lsprotocol import types as lsp

from chaseterm.assist.editing.rename import name_to_rename, rename
from chaseterm.model.errors import InputError
from chaseterm_lsp.convert import Json
from chaseterm_lsp.server import RequestFailed, Server


def register(server: Server) -> None:
    @server.feature(lsp.TEXT_DOCUMENT_PREPARE_RENAME)
    def on_prepare(params: lsp.PrepareRenameParams) -> Json | None:
        target = server.target(params.text_document.uri, params.position)
        try:
            place = target and name_to_rename(target.document, target.offset)
        except InputError as error:
            raise RequestFailed(str(error)) from None
        if not place:
            return None
        name = place.document.text.slice(*place.span)
        return {"range": server.convert.range(place), "placeholder": name}

    @server.feature(lsp.TEXT_DOCUMENT_RENAME)
    def on_rename(params: lsp.RenameParams) -> Json | None:
        # Edits to a closed file must fit what is on disk now.
        server.follow_disk()
        file = server.model.open_files.get(params.text_document.uri)
        if file and server.lost_beside(file):
            raise RequestFailed("chaseterm's text of a file may differ: close and reopen it")
        if any(rule_set.lags() for rule_set in server.model.rule_sets):
            raise RequestFailed("some rule files are still being read: try again in a moment")
        target = server.target(params.text_document.uri, params.position)
        if target is None:
            return None
        try:
            edits, warnings = rename(
                server.model.rule_sets, target.document, target.offset, params.new_name
            )
        except InputError as error:
            raise RequestFailed(str(error)) from None
        for warning in warnings:
            server.window_show_message(lsp.ShowMessageParams(lsp.MessageType.Warning, warning))
        return server.convert.workspace_edit(edits)

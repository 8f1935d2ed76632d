from __future__ import annotations

from lsprotocol import types as lsp

from chaseterm.assist.editing.hover import hover
from chaseterm.assist.editing.markdown import plain
from chaseterm_lsp.convert import Json
from chaseterm_lsp.server import Server

_MOST_WAITS = 3


def register(server: Server) -> None:
    @server.feature(lsp.TEXT_DOCUMENT_HOVER)
    async def on_hover(params: lsp.HoverParams) -> Json | None:
        uri = params.text_document.uri
        if (file := server.model.open_files.get(uri)) and server.model.is_loading(file):
            return {"contents": {"kind": "plaintext", "value": "The rules are being read again."}}
        # A hover asks the data for its shapes, which are worth a short wait. If they show that the
        # data has changed, then all is asked once more.
        for waits_left in reversed(range(_MOST_WAITS + 1)):
            target = server.target(uri, params.position)
            found = target and hover(*target)
            if not (target and waits_left and any(k.has_questions for k in target.rule_set.links)):
                break
            server.publisher.soon(1.0 / _MOST_WAITS)
            await server.publisher.settled()
        if not found:
            return None
        contents = {"kind": "markdown", "value": found.markdown}
        if "markdown" not in (server.supports("text_document.hover.content_format") or ()):
            contents = {"kind": "plaintext", "value": plain(found.markdown)}
        return {"contents": contents, "range": server.convert.range(found.place)}

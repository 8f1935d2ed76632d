from __future__ import annotations

from lsprotocol import types as lsp

from chaseterm.assist.editing.hover import hover
from chaseterm.assist.editing.markdown import plain
from chaseterm_lsp.convert import Json
from chaseterm_lsp.server import Server


def register(server: Server) -> None:
    @server.feature(lsp.TEXT_DOCUMENT_HOVER)
    async def on_hover(params: lsp.HoverParams) -> Json | None:
        uri = params.text_document.uri
        target = server.target(uri, params.position)
        found = target and hover(*target)
        if target and any(link.has_questions for link in target.rule_set.links):
            # The hover has asked the data for its shapes, and they are worth a short wait.
            server.publisher.soon(1.0)
            await server.publisher.settled()
            target = server.target(uri, params.position)
            found = target and hover(*target)
        if not found:
            return None
        contents = {"kind": "markdown", "value": found.markdown}
        if "markdown" not in (server.supports("text_document.hover.content_format") or ()):
            contents = {"kind": "plaintext", "value": plain(found.markdown)}
        return {"contents": contents, "range": server.convert.range(found.place)}

from __future__ import annotations

from lsprotocol import types as lsp

from chaseterm.api.checking import collector_paused
from chaseterm.assist.editing.formatting import formatting_edits
from chaseterm.model.errors import InputError
from chaseterm_lsp.convert import Json
from chaseterm_lsp.server import RequestFailed, Server


def register(server: Server) -> None:
    def edits(uri: str, options: lsp.FormattingOptions, within: lsp.Range | None) -> list[Json]:
        if server.target(uri) is None:
            return []
        file = server.model.open_files[uri]
        span = server.convert.span(file.document, within) if within else None
        indent = " " * options.tab_size if options.insert_spaces else "\t"
        try:
            with collector_paused():
                return list(map(server.convert.text_edit, formatting_edits(file, span, indent)))
        except InputError as error:
            raise RequestFailed(str(error)) from None

    @server.feature(lsp.TEXT_DOCUMENT_FORMATTING)
    def on_format(params: lsp.DocumentFormattingParams) -> list[Json]:
        return edits(params.text_document.uri, params.options, None)

    @server.feature(lsp.TEXT_DOCUMENT_RANGE_FORMATTING, lsp.DocumentRangeFormattingOptions())
    def on_format_range(params: lsp.DocumentRangeFormattingParams) -> list[Json]:
        return edits(params.text_document.uri, params.options, params.range)

"""Places and diagnostics, to and from the protocol's terms. Results are plain dictionaries."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any, Protocol

from lsprotocol.types import Range

from chaseterm.assist.diagnostic import Diagnostic, Place, TextEdit
from chaseterm.assist.diagnostics.explanations import path_of
from chaseterm.syntax.document import Document
from chaseterm.syntax.statements import Span
from chaseterm.workspace.files import RuleFile

Json = dict[str, Any]
_SEVERITIES = {"error": 1, "warning": 2, "information": 3}
_HINT = 4
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2)}


class Position(Protocol):
    line: int
    character: int


@cache
def _code_description(code: str) -> Json:
    return {"href": path_of(code).as_uri()}


class Converter:
    def __init__(self, encoding: str, uri_of: Callable[[Document], str]) -> None:
        """`encoding` is what the client counts columns in. Python counts code points."""
        self._codec = _CODECS.get(encoding)
        self.uri_of = uri_of
        self.links_steps = True  # whether the client shows related information

    def width(self, text: str) -> int:
        if self._codec is None or text.isascii():
            return len(text)
        return len(text.encode(self._codec[0], "surrogatepass")) // self._codec[1]

    def offset(self, document: Document | RuleFile, position: Position) -> int:
        """A position past the end of its line, or of the text, means that end."""
        line = document.text.line_text(position.line)
        column = max(position.character, 0)
        if self._codec and not line.isascii():
            codec, unit = self._codec
            before = line.encode(codec, "replace")[: column * unit]
            column = len(before.decode(codec, "ignore"))
        return document.text.line_start(position.line) + min(column, len(line))

    def span(self, document: Document | RuleFile, within: Range) -> Span:
        return Span(*sorted(self.offset(document, at) for at in (within.start, within.end)))

    def position(self, document: Document, offset: int) -> Json:
        line, column = document.text.position(offset)
        if not document.is_ascii:
            column = self.width(document.text.slice(offset - column, offset))
        return {"line": line, "character": column}

    def point(self, file: RuleFile, offset: int) -> tuple[int, int]:
        line, column = file.text.position(offset)
        return line, self.width(file.text.slice(offset - column, offset))

    def range(self, place: Place) -> Json:
        document, (start, end) = place
        return {"start": self.position(document, start), "end": self.position(document, end)}

    def location(self, place: Place) -> Json:
        return {"uri": self.uri_of(place.document), "range": self.range(place)}

    def text_edit(self, edit: TextEdit) -> Json:
        return {"range": self.range(edit.place), "newText": edit.text}

    def workspace_edit(
        self, edits: Mapping[str, Iterable[TextEdit]], versions: Mapping[str, int] | None
    ) -> Json:
        """Both are by URI. Given the versions, a client turns down an edit to an older text."""
        changes = {uri: list(map(self.text_edit, own)) for uri, own in edits.items()}
        if versions is None:
            return {"changes": changes}
        return {
            "documentChanges": [
                {"textDocument": {"uri": uri, "version": versions.get(uri)}, "edits": own}
                for uri, own in changes.items()
            ]
        }

    def diagnostics(self, diagnostics: Iterable[Diagnostic]) -> list[Json]:
        location = cache(self.location)  # the rules of one cycle all point at each other

        def item(diagnostic: Diagnostic) -> Json:
            is_known = diagnostic.baseline == "known"
            found: Json = {
                "range": location(diagnostic.place)["range"],
                "severity": _HINT if is_known else _SEVERITIES[diagnostic.severity],
                "code": diagnostic.code,
                "codeDescription": _code_description(diagnostic.code),
                "source": "chaseterm",
                "message": _capitalised(diagnostic.message),
            }
            if self.links_steps:
                found["relatedInformation"] = [
                    {"location": location(place), "message": message}
                    for place, message in diagnostic.related
                ]
            else:
                for place, message in diagnostic.related:
                    found["message"] += f"\n{place.seen_from(diagnostic.place.document)}: {message}"
            return found

        return list(map(item, diagnostics))


def _capitalised(message: str) -> str:
    """Unless it starts with a name, such as that of a file."""
    word = message.split(" ", 1)[0]
    return message[0].upper() + message[1:] if word.isalpha() else message

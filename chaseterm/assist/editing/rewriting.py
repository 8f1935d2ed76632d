"""Checks that rewritten text still reads as it should."""

from __future__ import annotations

from collections.abc import Iterable

from chaseterm.assist.diagnostic import Place, TextEdit
from chaseterm.model.errors import InputError
from chaseterm.model.rules import Term, Variable
from chaseterm.syntax.clauses import is_stand_in
from chaseterm.syntax.detection import detect_dialect
from chaseterm.syntax.statements import Span, Statement
from chaseterm.workspace.files import RuleFile


def error_at(place: Place, message: str) -> InputError:
    line, column = place.document.text.position(place.span.start)
    return InputError(message, place.document.name, line + 1, column + 1)


def replaced(text: str, replacements: Iterable[tuple[Span, str]]) -> str:
    pieces: list[str] = []
    done = 0
    for (start, end), new in sorted(replacements):
        pieces += (text[done:start], new)
        done = end
    return "".join([*pieces, text[done:]])


def by_file(edits: Iterable[TextEdit], files: Iterable[RuleFile]) -> dict[RuleFile, list[TextEdit]]:
    owners = {file.document: file for file in files}
    grouped: dict[RuleFile, list[TextEdit]] = {}
    for edit in edits:
        grouped.setdefault(owners[edit.place.document], []).append(edit)
    return grouped


def edited_text(file: RuleFile, edits: Iterable[TextEdit]) -> str:
    own = ((edit.place.span, edit.text) for edit in edits if edit.place.document is file.document)
    return replaced(file.document.full_text(), own)


def keep_dialect(file: RuleFile, text: str) -> None:
    """A dialect that is told from content can hang on a name, or on the layout."""
    if file.forced_dialect:
        return
    now = file.document.dialect.name
    then = detect_dialect(file.path.name if file.path else file.name, text).dialect
    if then != now:
        message = f"it would then be read as {then} and not {now}: name its dialect first"
        raise InputError(f"{file.name} is left unchanged, as {message}")


def reading(statement: Statement) -> tuple[object, ...]:
    """What a statement's text says, apart from where. `_` and expressions lose their names."""

    def plain(term: Term) -> Term | None:
        return None if isinstance(term, Variable) and is_stand_in(term) else term

    return (
        statement.kind,
        statement.label,
        [(a.role, a.atom.name, list(map(plain, a.atom.terms))) for a in statement.atoms],
        [plain(variable) for variable, _ in statement.loose_variables],
        statement.settings,
        statement.ignored,
    )

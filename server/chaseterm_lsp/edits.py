"""The one way for an edit to reach the client: whole, or not at all."""

from __future__ import annotations

from collections.abc import Iterable

from chaseterm.assist.diagnostic import TextEdit
from chaseterm.assist.editing.rewriting import by_file
from chaseterm.model.errors import InputError
from chaseterm.workspace.editability import obstacle_to
from chaseterm.workspace.files import RuleFile
from chaseterm_lsp.convert import Json
from chaseterm_lsp.state import ServerState


def workspace_edit(
    server: ServerState, edits: Iterable[TextEdit], files: Iterable[RuleFile], own: RuleFile
) -> Json:
    """Raises `InputError` if the editor could not make all of it, or would change more."""
    grouped = by_file(edits, files)
    inserted = {file: "".join(edit.text for edit in each) for file, each in grouped.items()}
    if obstacle := obstacle_to(inserted, own, server.model):
        raise InputError(obstacle)
    takes_versions = server.supports("workspace.workspace_edit.document_changes")
    return server.convert.workspace_edit(
        {server.uri_of_file(file): each for file, each in grouped.items()},
        server.versions if takes_versions else None,
    )

from __future__ import annotations

import asyncio
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial

from lsprotocol import types as lsp

from chaseterm.api.checking import collector_paused
from chaseterm.assist.editing.rename import name_to_rename, names_predicate, rename, tied_by
from chaseterm.model.errors import InputError
from chaseterm.model.jobs import Cancelled, Job
from chaseterm.workspace.editability import doubt_about
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.outlines import Outline
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.survey import Survey, lag_of
from chaseterm_lsp.convert import Json
from chaseterm_lsp.edits import workspace_edit
from chaseterm_lsp.progress import Progress
from chaseterm_lsp.server import RequestFailed, Server
from chaseterm_lsp.state import Target
from chaseterm_lsp.uris import path_of

_SHOW_PROGRESS_AFTER = 0.3
_OUT_OF_STEP = "chaseterm's text of {} may differ: close and reopen it"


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
    async def on_rename(params: lsp.RenameParams) -> Json | None:
        try:
            # A collection would walk every rule of a closed set, and hold up the loop.
            with collector_paused(), ExitStack() as outlines:
                return await _rename(server, params, outlines)
        except InputError as error:
            raise RequestFailed(str(error)) from None
        except Cancelled:
            raise RequestFailed("the rename was cancelled") from None


async def _rename(server: Server, params: lsp.RenameParams, outlines: ExitStack) -> Json | None:
    server.follow_disk()  # edits to a closed file must fit what is on disk now
    model, uri = server.model, params.text_document.uri
    own = model.open_files.get(uri)
    if own is None:
        return None
    if lost := server.lost_beside(own):
        raise InputError(_OUT_OF_STEP.format(lost.name))
    for lag in filter(None, map(lag_of, model.sets_of(own))):
        raise InputError(lag)
    target = server.target(uri, params.position)
    if target is None:
        return None
    rule_sets = model.sets_of(own)
    if names_predicate(target.document, target.offset):
        if own.path is None and path_of(uri):
            raise InputError(f"{own.name} is open under another path too: rename it there")
        rule_sets = await _tied_sets(server, own, target, outlines)
    edits, warnings = rename(rule_sets, target.document, target.offset, params.new_name)
    edit = workspace_edit(server, edits, (file for s in rule_sets for file in s.files), own)
    for warning in warnings:
        server.window_show_message(lsp.ShowMessageParams(lsp.MessageType.Warning, warning))
    return edit


async def _tied_sets(
    server: Server, own: RuleFile, target: Target, outlines: ExitStack
) -> list[RuleSet]:
    """All that share the predicate, open or not."""
    model, versions, survey = server.model, dict(server.versions), Survey(server.model, own)

    async def wait_for(work: Callable[[Job], None]) -> None:
        await _off_the_loop(server, work)
        if server.versions != versions or survey.is_outdated():
            raise InputError("the files have changed meanwhile: try again")

    await wait_for(survey.run)
    closed = [
        outlines.enter_context(closing(Outline(plan, survey)))
        for plan in survey.plans
        if not model.has_loaded(plan)
    ]
    tied, predicates = tied_by([*model.rule_sets, *closed], target.document, target.offset)
    for outline in closed:
        if outline in tied and outline.data:
            await wait_for(partial(outline.find_tables, predicates))
    lost = {model.open_files[uri] for uri in server.out_of_step}
    for file in dict.fromkeys(file for rule_set in tied for file in rule_set.files):
        if doubt := _OUT_OF_STEP.format(file.name) if file in lost else doubt_about(file, model):
            raise InputError(doubt)
    return tied


async def _off_the_loop(server: Server, work: Callable[[Job], None]) -> None:
    job = Job()
    progress = Progress(server, "Finding the rule sets that share the predicate", job.cancel)
    timer = asyncio.get_running_loop().call_later(_SHOW_PROGRESS_AFTER, progress.begin)
    try:
        await asyncio.to_thread(work, job)
    finally:
        job.cancel()
        timer.cancel()
        progress.end()

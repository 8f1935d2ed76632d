"""Start-up, settings, folders, and changes on disk."""

from __future__ import annotations

import asyncio
import logging
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from lsprotocol import types as lsp

from chaseterm.model.choices import SETTINGS, Choices
from chaseterm.workspace.options import Options
from chaseterm_lsp.convert import Converter
from chaseterm_lsp.features import pull
from chaseterm_lsp.features.data import want_source
from chaseterm_lsp.server import Server
from chaseterm_lsp.uris import path_of

_log = logging.getLogger(__name__)
_POLL_SECONDS = 2.0


def options_of(settings: Any) -> Options:
    """A value that is not one of ours, such as "auto", leaves the choice to the files."""
    given = settings if isinstance(settings, dict) else {}
    ours = {key: given[key] for key, values in SETTINGS.items() if given.get(key) in values}
    budget = given.get("budget")
    is_budget = isinstance(budget, int | float) and budget > 0
    return Options(Choices.of(ours.get), budget=budget if is_budget else None)


def _paths(uris: Iterable[str | None]) -> list[Path]:
    return [path for uri in uris if uri and (path := path_of(uri))]


def _has_vanished(process: int | None) -> bool:
    if not process or process < 0 or os.name != "posix":  # on Windows, signal 0 would end it
        return False
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return True
    except (OSError, OverflowError):
        pass
    return False


def register(server: Server) -> None:
    model = server.model

    def poll(client: int | None) -> None:
        if _has_vanished(client):
            server.leave()
        asyncio.get_running_loop().call_later(_POLL_SECONDS, poll, client)
        server.follow_disk()

    async def fetch_settings() -> None:
        """What is known takes effect even if the client refuses to say more."""
        try:
            if server.supports("workspace.configuration"):
                await ask_for_settings()
        finally:
            server.regroup()

    async def ask_for_settings() -> None:
        folders = [None, *model.folders]
        items = [lsp.ConfigurationItem(f.as_uri() if f else None, "chaseterm") for f in folders]
        answers = await server.workspace_configuration_async(lsp.ConfigurationParams(items))
        pairs = zip(folders, answers or (), strict=False)
        model.settings.update((f, options_of(answer)) for f, answer in pairs if answer is not None)

    @server.feature(lsp.INITIALIZE)
    def initialize(params: lsp.InitializeParams) -> None:
        given = params.initialization_options
        options = given if isinstance(given, dict) else {}
        model.trusted = options.get("trusted", True) is True
        model.settings[None] = options_of(options.get("settings"))
        uris = [folder.uri for folder in params.workspace_folders or ()]
        model.folders = _paths(uris or [params.root_uri])
        sources = options.get("connections")
        for source in sources if isinstance(sources, list) else ():
            want_source(server, source)
        encoding = server.workspace.position_encoding or "utf-16"
        server.convert = Converter(getattr(encoding, "value", encoding), server.uri_of)
        related = server.supports("text_document.publish_diagnostics.related_information")
        server.convert.links_steps = related is not False
        if server.client_pulls:
            pull.offer(server)
        # A client in another container has an id that means nothing here.
        poll(None if _has_vanished(params.process_id) else params.process_id)

    @server.feature(lsp.INITIALIZED)
    async def initialized(params: lsp.InitializedParams) -> None:
        if server.supports("workspace.configuration"):
            await fetch_settings()

    @server.feature(lsp.WORKSPACE_DID_CHANGE_CONFIGURATION)
    async def configuration_changed(params: lsp.DidChangeConfigurationParams) -> None:
        if isinstance(params.settings, dict) and "chaseterm" in params.settings:
            model.settings = {None: options_of(params.settings["chaseterm"])}
        await fetch_settings()

    @server.feature(lsp.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS)
    async def folders_changed(params: lsp.DidChangeWorkspaceFoldersParams) -> None:
        model.folders = _paths(folder.uri for folder in server.workspace.folders.values())
        server.regroup()
        await fetch_settings()

    @server.feature(lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES)
    def files_changed(params: lsp.DidChangeWatchedFilesParams) -> None:
        server.follow_disk(_paths(change.uri for change in params.changes))

    @server.feature(lsp.WINDOW_WORK_DONE_PROGRESS_CANCEL)
    def cancel(params: lsp.WorkDoneProgressCancelParams) -> None:
        if stop := server.cancellable.get(params.token):
            stop()

    @server.feature(lsp.SHUTDOWN)
    def shutdown(params: None) -> None:
        server.publisher.background.stop_all()

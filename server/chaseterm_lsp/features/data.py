"""Our own requests: connecting to data, and which files are ours."""

from __future__ import annotations

import asyncio
import logging
import threading
from concurrent.futures import Future
from pathlib import Path
from typing import Any

from chaseterm.data.specs import normalised, secrets_of
from chaseterm.model.errors import InputError
from chaseterm.model.jobs import Cancelled, Job
from chaseterm.workspace.data_link import label_of, open_connection
from chaseterm.workspace.options import Connection, Options
from chaseterm_lsp.convert import Json
from chaseterm_lsp.progress import Progress
from chaseterm_lsp.server import RequestFailed, Server
from chaseterm_lsp.uris import path_of

_log = logging.getLogger(__name__)


def _field(params: Any, name: str) -> Any:
    return params.get(name) if isinstance(params, dict) else getattr(params, name, None)


def _text(params: Any, field: str) -> str:
    value = _field(params, field)
    if not isinstance(value, str):
        raise RequestFailed(f"the request needs the text field `{field}`")
    return value


def want_source(server: Server, params: Any) -> Path | None:
    """From now on no verdict rests on any other data, whatever comes of connecting."""
    model, path = server.model, path_of(_text(params, "uri"))
    folder, source = model.folder_of(path), normalised(_text(params, "source"))
    password = _text(params, "password") if _field(params, "password") else None
    server.passwords += {password or "", *secrets_of(source)} - {"", *server.passwords}
    base = folder or (path and path.parent)
    model.connections[folder] = Connection(source, None, base, password, trusted=model.trusted)
    return path


def _try_out(options: Options, job: Job, outcome: Future[str]) -> None:
    """The outcome is what went wrong, or nothing."""
    trouble = "a fault in chaseterm stopped the connection; see its log"
    try:
        assert options.data
        source = open_connection(options.data, options.limits)
        try:
            source.resolve((), job)
        finally:
            source.close()
        trouble = ""
    except InputError as error:
        trouble = str(error)
    except Cancelled:
        trouble = "connecting was cancelled"
    except Exception:
        _log.exception("Connecting failed")
    finally:
        if outcome.set_running_or_notify_cancel():
            outcome.set_result(trouble)


def register(server: Server) -> None:
    model = server.model
    attempts: dict[Path | None, Job] = {}  # the last for each folder

    def start_again(folder: Path | None) -> None:
        model.retry(
            [s for s in model.rule_sets if folder in (model.folder_of(f.path) for f in s.files)]
        )
        server.regroup()

    def supersede(folder: Path | None) -> Job:
        attempts.get(folder, Job()).cancel()
        attempts[folder] = Job()
        return attempts[folder]

    @server.feature("chaseterm/connect")
    async def connect(params: Any) -> Json:
        if not model.trusted:
            raise RequestFailed("chaseterm connects to nothing until the workspace is trusted")
        path = want_source(server, params)
        start_again(folder := model.folder_of(path))
        options, job = model.options_for(path), supersede(folder)
        assert options.data
        label, outcome = label_of(options.data), Future[str]()
        progress = Progress(server, f"Connecting to {label}", job.cancel)
        progress.begin()
        threading.Thread(target=_try_out, args=(options, job, outcome), daemon=True).start()
        try:
            trouble = await asyncio.wrap_future(outcome)
            if job.cancelled:
                raise RequestFailed("connecting was cancelled", is_cancelled=True)
            if trouble:
                raise RequestFailed(trouble)
        finally:
            job.cancel()
            progress.end()
        return {"label": label}

    @server.feature("chaseterm/disconnect")
    def disconnect(params: Any) -> None:
        supersede(folder := model.folder_of(path_of(_text(params, "uri"))))
        model.connections.pop(folder, None)
        server.regroup()

    @server.feature("chaseterm/refresh")
    def refresh(params: Any) -> None:
        start_again(model.folder_of(path_of(_text(params, "uri"))))

    @server.feature("chaseterm/claims")
    def claims(params: Any) -> bool:
        path = path_of(_text(params, "uri"))
        return path is not None and model.claims(path)

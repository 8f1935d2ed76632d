"""Decides when to analyse, and tells the client what came of it."""

from __future__ import annotations

import asyncio
import logging
import time
from collections.abc import Callable
from functools import cache

from chaseterm.assist import phrases
from chaseterm.model.errors import InputError
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.tasks import Load
from chaseterm_lsp.background import Background
from chaseterm_lsp.convert import Json
from chaseterm_lsp.lingering import Lingering
from chaseterm_lsp.memory import Freezer, is_large
from chaseterm_lsp.outbox import Outbox
from chaseterm_lsp.outcome import Outcome, outcome_of, status_of, unknown_status
from chaseterm_lsp.state import ServerState

_log = logging.getLogger(__name__)
_IDLE = 0.3  # the pause that a large rule set's tasks wait for
# How long the diagnostics wait for a task that has just begun, in place of showing "unproven".
EDIT_GRACE, OPEN_GRACE = 0.06, 0.5
_FAULT = "A fault in chaseterm stopped the analysis, so nothing is known; see its log"
_LOST = "An edit was not understood, so chaseterm's text may differ: close and reopen {}"
_LAGS = {"verdict": "unknown", "summary": "The rules are still being read.", "busy": True}


class Publisher:
    def __init__(self, server: ServerState) -> None:
        self._server = server
        self._freezer = Freezer()
        self.background = Background(server, self._freezer, self._after_task, self._preview)
        self.outbox, self.lingering = Outbox(server), Lingering()
        # A load has its verdict well before it is ready for edits.
        self._previews: dict[Load, Outcome] = {}
        self._timer: asyncio.TimerHandle | None = None
        self._idle_timer: asyncio.TimerHandle | None = None
        self._patience = 0.0  # until when a fresh task may hold the diagnostics back
        self._waiting: list[asyncio.Future[None]] = []
        self._unannounced = False

    def soon(self, grace: float = EDIT_GRACE, from_background: bool = False) -> None:
        """Call after anything has changed. Edits that arrive together are analysed together."""
        self.background.start_afresh()
        self._schedule(grace, from_background)

    def _after_task(self) -> None:
        self._schedule(0, from_background=True)

    def _preview(self, load: Load, outcome: Outcome) -> None:
        if not outcome.is_open:
            self._previews.setdefault(load, outcome)
            self._after_task()

    def _schedule(self, grace: float, from_background: bool) -> None:
        if self._timer is None:
            self._patience = time.monotonic() + grace
        else:
            self._timer.cancel()
        self._unannounced |= from_background
        self._timer = asyncio.get_running_loop().call_later(0.001, self._advance)

    async def settled(self) -> None:
        """Returns when what is published is about the present text, unless that is loading."""
        if self._timer is not None:
            self._waiting.append(asyncio.get_running_loop().create_future())
            await self._waiting[-1]

    def _advance(self) -> None:
        loop, rule_sets = asyncio.get_running_loop(), self._server.model.rule_sets
        self.background.drop_unwanted()
        # The next key would only make a load start again.
        for rule_set in () if self.background.is_paused else (s for s in rule_sets if s.load):
            self._start(rule_set)
        started = [self._start(s) for s in rule_sets if not (s.load or is_large(s))]
        if any(started) and (left := self._patience - time.monotonic()) > 0:
            self._timer = loop.call_later(left, self.publish)
        else:
            self.publish()
        if self._idle_timer:
            self._idle_timer.cancel()
        self._idle_timer = loop.call_later(_IDLE, self._when_idle)

    def _when_idle(self) -> None:
        self._freezer.release(self._server.model.rule_sets)
        started = [self._start(s, is_idle=True) for s in self._server.model.rule_sets]
        if any(started):
            self.publish()

    def _start(self, rule_set: RuleSet, is_idle: bool = False) -> bool:
        try:
            return self.background.start(rule_set, is_idle)
        except Exception:
            _log.exception("The analysis of %s failed", rule_set.name)
            return False

    def publish(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer, server = None, self._server
        try:
            self._publish_all()
        finally:
            while self._waiting:
                if not (waiter := self._waiting.pop()).done():
                    waiter.set_result(None)
        # A client that pulls asks again by itself only about the document that it has changed.
        changed, self.outbox.changed = self.outbox.changed, set()
        if changed and (self._unannounced or changed != {server.last_edited}):
            server.ask_client_to_refresh()
        self._unannounced = False
        server.watch_files()
        server.protocol.waiting_room.release()

    def _publish_all(self) -> None:
        server, model = self._server, self._server.model
        loads = {rule_set.load for rule_set in model.rule_sets}
        self._previews = {load: seen for load, seen in self._previews.items() if load in loads}
        # An open document is answered even if a fault has left it without a rule set.
        files: dict[str, RuleFile | None] = dict.fromkeys(server.versions)
        files.update((server.uri_of_file(f), f) for s in model.rule_sets for f in s.files)
        configs = {path.as_uri(): error for path, error in model.config_errors.items()}
        for uri in self.outbox.published.keys() - files.keys():
            self.lingering.forget(uri)
        self.outbox.clear_all_but(files.keys() | configs.keys())
        for uri, error in configs.items():
            self.outbox.send(uri, error, [_config_item(error)])
        # Each is asked once for a set, however many files it has.
        lags, outcome, preview = cache(RuleSet.lags), cache(self._outcome), cache(self._previewed)
        for uri, file in files.items():
            try:
                self._publish_file(uri, file, lags, outcome, preview)
            except Exception:
                _log.exception("The analysis of %s failed", uri)
                self._publish_fault(uri, _FAULT)

    def _publish_file(
        self,
        uri: str,
        file: RuleFile | None,
        lags: Callable[[RuleSet], bool],
        outcome: Callable[[RuleSet], Outcome],
        preview: Callable[[RuleSet], Outcome | None],
    ) -> None:
        server, model = self._server, self._server.model
        if file is None:
            self._publish_fault(uri, _FAULT)
        elif lost := server.lost_beside(file):
            self._publish_fault(uri, _LOST.format(lost.name))
        elif behind := next(filter(lags, holders := model.sets_of(file)), None):
            self._publish_loading(uri, file, behind, preview(behind) if len(holders) == 1 else None)
        else:
            outcomes = {rule_set: outcome(rule_set) for rule_set in holders}
            rule_set = model.set_of(file)
            self._send(uri, file, outcomes[rule_set], self.background.is_busy(rule_set))

    def _publish_loading(
        self, uri: str, file: RuleFile, rule_set: RuleSet, preview: Outcome | None
    ) -> None:
        """The last diagnostics stay, and the client moves them with the text."""
        load = rule_set.load
        if load and load.failure:
            self._publish_fault(uri, phrases.sentence(load.failure))
        elif preview:
            self._send(uri, file, preview)
        elif uri in self._server.versions:
            self.outbox.send_status(uri, status_of(rule_set) | _LAGS)

    def _previewed(self, rule_set: RuleSet) -> Outcome | None:
        if rule_set.load is None or rule_set.has_edits_waiting():
            return None
        return self._previews.get(rule_set.load)

    def _outcome(self, rule_set: RuleSet) -> Outcome:
        try:
            self._freezer.prepare(rule_set)
            return outcome_of(rule_set)
        except Exception:
            _log.exception("The analysis of %s failed, so it starts afresh", rule_set.name)
        rule_set.analyse()
        return outcome_of(rule_set)

    def _send(self, uri: str, file: RuleFile, outcome: Outcome, is_busy: bool = False) -> None:
        found = outcome.by_document[file.document]
        if outcome.is_open or not self.outbox.has(uri, outcome.by_document):
            items = self._server.convert.diagnostics(found)
            if outcome.unsettled:
                items = self.lingering.beside(uri, items, outcome.unsettled)
            else:
                self.lingering.keep(uri, items)
            self.outbox.send(uri, outcome.by_document, items)
        own = {"errors": sum(d.is_bad_input for d in found)} | ({"busy": True} if is_busy else {})
        mark = {"commentMark": file.document.dialect.comment_mark}
        self.outbox.send_status(uri, outcome.status | own | mark)

    def _publish_fault(self, uri: str, message: str) -> None:
        self.lingering.forget(uri)
        self.outbox.send_status(uri, unknown_status(message))
        self.outbox.send(uri, None, [_error_item(message, 0, 0, 1)])

    def forget(self, uri: str) -> None:
        """For a document that is opened, perhaps with another text."""
        self.outbox.forget(uri)
        self.lingering.forget(uri)


def _config_item(error: InputError) -> Json:
    """The client ends a range that is too long at the end of its line."""
    item = _error_item(error.message, error.line - 1, error.column - 1, 1 << 16)
    return item | {"code": "syntax-error"}


def _error_item(message: str, line: int, start: int, end: int) -> Json:
    span = {"start": {"line": line, "character": start}, "end": {"line": line, "character": end}}
    return {"range": span, "severity": 1, "source": "chaseterm", "message": message}

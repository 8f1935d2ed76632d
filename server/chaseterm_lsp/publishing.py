"""Decides when to analyse, and tells the client what came of it."""

from __future__ import annotations

import asyncio
import logging
import time
from itertools import count
from typing import NamedTuple

from lsprotocol import types as lsp

from chaseterm.analysis.findings import Assessment
from chaseterm.assist import phrases
from chaseterm.assist.diagnostic import Diagnostic
from chaseterm.assist.diagnostics import diagnostics_of
from chaseterm.syntax.document import Document
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.rule_set import RuleSet
from chaseterm_lsp.background import Background
from chaseterm_lsp.convert import Json
from chaseterm_lsp.memory import Freezer, is_large
from chaseterm_lsp.state import ServerState

_log = logging.getLogger(__name__)
_IDLE = 0.3  # the pause that a large rule set's tasks wait for
# How long the diagnostics wait for a task that has just begun, in place of showing "unproven".
EDIT_GRACE, OPEN_GRACE = 0.06, 0.5
_FAULT = "A fault in chaseterm stopped the analysis, so nothing is known; see its log"
_LOST = "An edit was not understood, so chaseterm's text may differ: close and reopen {}"
_TOP = {"start": {"line": 0, "character": 0}, "end": {"line": 0, "character": 1}}


class Published(NamedTuple):
    basis: object  # what it was made from
    version: int | None
    items: list[Json]
    result_id: str
    diagnostics: list[Diagnostic]  # in the order of `items`


class _Diagnostics:
    """A rule set's, made once for each assessment."""

    _assessment: Assessment | None = None

    def of(self, rule_set: RuleSet) -> dict[Document, list[Diagnostic]]:
        if (assessment := rule_set.assessment()) is not self._assessment:
            self._found, self._assessment = diagnostics_of(rule_set), assessment
        return self._found


class Publisher:
    def __init__(self, server: ServerState) -> None:
        self._server = server
        self.background = Background(server, lambda: self._schedule(0, from_background=True))
        self.published: dict[str, Published] = {}
        self._statuses: dict[str, Json] = {}
        self._result_ids = map(str, count(1))
        self._timer: asyncio.TimerHandle | None = None
        self._idle_timer: asyncio.TimerHandle | None = None
        self._patience = 0.0  # until when a fresh task may hold the diagnostics back
        self._waiting: list[asyncio.Future[None]] = []
        self._unannounced = False
        self._freezer = Freezer()

    def soon(self, grace: float = EDIT_GRACE, from_background: bool = False) -> None:
        """Call after anything has changed. Edits that arrive together are analysed together."""
        self.background.start_afresh()
        self._schedule(grace, from_background)

    def _schedule(self, grace: float, from_background: bool) -> None:
        if self._timer is None:
            self._patience = time.monotonic() + grace
        else:
            self._timer.cancel()
        self._unannounced |= from_background
        self._timer = asyncio.get_running_loop().call_later(0.001, self._advance)

    async def settled(self) -> None:
        """Returns when what is published is about the present text."""
        if self._timer is not None:
            self._waiting.append(asyncio.get_running_loop().create_future())
            await self._waiting[-1]

    def _advance(self) -> None:
        loop = asyncio.get_running_loop()
        self.background.drop_unwanted()
        small = [s for s in self._server.model.rule_sets if not is_large(s)]
        started = [self._start(rule_set) for rule_set in small]
        if any(started) and (left := self._patience - time.monotonic()) > 0:
            self._timer = loop.call_later(left, self.publish)
        else:
            self.publish()
        if self._idle_timer:
            self._idle_timer.cancel()
        self._idle_timer = loop.call_later(_IDLE, self._when_idle)

    def _when_idle(self) -> None:
        self._freezer.release(self._server.model.rule_sets)
        started = [self._start(rule_set) for rule_set in self._server.model.rule_sets]
        if any(started):
            self.publish()

    def _start(self, rule_set: RuleSet) -> bool:
        try:
            return self.background.start(rule_set)
        except Exception:
            _log.exception("The analysis of %s failed", rule_set.name)
            return False

    def publish(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer, server, changed = None, self._server, []
        try:
            files = dict.fromkeys(f for rule_set in server.model.rule_sets for f in rule_set.files)
            # An open document is answered even if a fault has left it without a rule set.
            uris: dict[str, RuleFile | None] = dict.fromkeys(server.versions)
            uris.update((server.uri_of_file(file), file) for file in files)
            changed = [uri for uri, file in uris.items() if self._publish_file(uri, file)]
            for uri in self.published.keys() - uris.keys():
                del self.published[uri]
                self._statuses.pop(uri, None)
                self._push(uri, None, [])
                changed.append(uri)
        finally:
            while self._waiting:
                if not (waiter := self._waiting.pop()).done():
                    waiter.set_result(None)
        # A client that pulls asks again by itself only about the document that it has changed.
        if changed and (self._unannounced or changed != [server.last_edited]):
            server.ask_client_to_refresh()
        self._unannounced = False
        server.watch_files()

    def _publish_file(self, uri: str, file: RuleFile | None) -> bool:
        server = self._server
        version = server.versions.get(uri)
        if file is None:
            return self._publish_fault(uri, version, _FAULT)
        if lost := server.lost_beside(file):
            return self._publish_fault(uri, version, _LOST.format(lost.name))
        try:
            rule_set, by_document = self._analysed(file)
            earlier = self.published.get(uri)
            fresh = (
                earlier is None or earlier.basis is not by_document or earlier.version != version
            )
            if fresh:
                found = by_document[file.document]
                items = server.convert.diagnostics(found)
                fresh = self._record(uri, Published(by_document, version, items, "", found))
            self._send_status(uri, self._status(rule_set, by_document[file.document]))
        except Exception:
            _log.exception("The analysis of %s failed", file.name)
            return self._publish_fault(uri, version, _FAULT)
        return fresh

    def _analysed(self, file: RuleFile) -> tuple[RuleSet, dict[Document, list[Diagnostic]]]:
        model = self._server.model
        try:
            rule_set = model.set_of(file)
            self._freezer.prepare(rule_set)
            return rule_set, rule_set.remembered(_Diagnostics).of(rule_set)
        except Exception:
            _log.exception("The analysis of %s failed, so it starts afresh", file.name)
        for rule_set in model.sets_of(file):
            rule_set.reload()
        rule_set = model.set_of(file)
        return rule_set, rule_set.remembered(_Diagnostics).of(rule_set)

    def _record(self, uri: str, new: Published) -> bool:
        earlier = self.published.get(uri)
        same = earlier is not None and (earlier.version, earlier.items) == (new.version, new.items)
        result_id = earlier.result_id if earlier and same else next(self._result_ids)
        self.published[uri] = new._replace(result_id=result_id)
        if not same:
            self._push(uri, new.version, new.items)
        return not same

    def _publish_fault(self, uri: str, version: int | None, message: str) -> bool:
        item = {"range": _TOP, "severity": 1, "source": "chaseterm", "message": message}
        answer = {
            "verdict": "unknown",
            "chase": "semi-oblivious",
            "assumes": "any",
            "method": "none",
        }
        rest = {"summary": message, "busy": False, "errors": 1, "ruleSet": "", "data": None}
        self._send_status(uri, answer | rest)
        return self._record(uri, Published(None, version, [item], "", []))

    def _push(self, uri: str, version: int | None, items: list[Json]) -> None:
        if not self._server.client_pulls:
            params = {"uri": uri, "diagnostics": items}
            params |= {} if version is None else {"version": version}  # type: ignore[dict-item]
            self._server.protocol.notify_plain(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, params)

    def _status(self, rule_set: RuleSet, found: list[Diagnostic]) -> Json:
        assessment = rule_set.assessment()
        return {
            "verdict": assessment.verdict,
            "chase": assessment.chase,
            "assumes": assessment.assumes,
            "method": assessment.method,
            "summary": phrases.sentence(phrases.summary(assessment)),
            "busy": self.background.is_busy(rule_set) or assessment.is_open,
            "errors": sum(d.is_bad_input for d in found),
            "ruleSet": rule_set.name,
            "data": rule_set.data.label if rule_set.data else None,
        }

    def _send_status(self, uri: str, status: Json) -> None:
        if uri in self._server.versions:
            status = {"uri": uri, "version": self._server.versions[uri], **status}
            if self._statuses.get(uri) != status:
                self._statuses[uri] = status
                self._server.protocol.notify_plain("chaseterm/status", status)

    def forget(self, uri: str) -> None:
        """So that a document which is opened again is told everything again."""
        self._statuses.pop(uri, None)
        if uri in self.published:
            self.published[uri] = self.published[uri]._replace(version=-1)

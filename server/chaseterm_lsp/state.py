"""The server's state: the workspace, and what the client has said about itself."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary, WeakValueDictionary

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer

from chaseterm import __version__
from chaseterm.syntax.document import Document
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.workspace import Workspace
from chaseterm_lsp.convert import Converter, Position
from chaseterm_lsp.protocol import Protocol


class Target(NamedTuple):
    """What a request is about."""

    rule_set: RuleSet
    document: Document
    offset: int = 0


class ServerState(LanguageServer):
    protocol: Protocol

    def __init__(self) -> None:
        sync = lsp.TextDocumentSyncKind.Incremental
        super().__init__("chaseterm", __version__, sync, protocol_cls=Protocol)
        self.model = Workspace(lazy=True)
        self.convert = Converter("utf-16", self.uri_of)
        self.versions: dict[str, int] = {}  # of the open documents
        self.out_of_step: set[str] = set()
        self.passwords: list[str] = []  # to keep out of the log
        self.shows_lenses = self._watching = False
        self.last_edited: str | None = None
        self.cancellable: dict[int | str, Callable[[], None]] = {}  # by progress token
        self._closed_uris: WeakKeyDictionary[RuleFile, str] = WeakKeyDictionary()
        self._owners: WeakValueDictionary[int, RuleFile] = WeakValueDictionary()  # by document

    def supports(self, capability: str) -> Any:
        """The client's capability at a dotted path, or None."""
        names = capability.split(".")
        return reduce(lambda at, name: getattr(at, name, None), names, self.client_capabilities)  # type: ignore[arg-type,return-value]

    @property
    def client_pulls(self) -> bool:
        return self.supports("text_document.diagnostic") is not None

    def target(self, uri: str, position: Position | None = None) -> Target | None:
        """None unless the document is open, and its rule set is the editor's text."""
        file = self.model.open_files.get(uri)
        if file is None or self.lost_beside(file) or not self.model.sets_of(file):
            return None
        if self.model.is_loading(file):
            return None
        offset = self.convert.offset(file.document, position) if position else 0
        return Target(self.model.set_of(file), file.document, offset)

    def lost_beside(self, file: RuleFile) -> RuleFile | None:
        """A file that is out of step, and is this one or shares a rule set with it."""
        lost = (self.model.open_files[uri] for uri in sorted(self.out_of_step))
        return next((f for f in lost if any(s.holds(file) for s in self.model.sets_of(f))), None)

    def uri_of_file(self, file: RuleFile) -> str:
        """An open file keeps the client's own spelling."""
        for uri, opened in self.model.open_files.items():
            if opened is file:
                return uri
        if file not in self._closed_uris:
            assert file.path is not None
            self._closed_uris[file] = file.path.absolute().as_uri()
        return self._closed_uris[file]

    def uri_of(self, document: Document) -> str:
        owner = self._owners.get(id(document))
        if owner is None or owner.document is not document:
            files = (file for rule_set in self.model.rule_sets for file in rule_set.files)
            self._owners = WeakValueDictionary((id(file.document), file) for file in files)
        return self.uri_of_file(self._owners[id(document)])

    def ask_client_to_refresh(self) -> None:
        if self.client_pulls and self.supports("workspace.diagnostics.refresh_support"):
            self.workspace_diagnostic_refresh(None)
        if self.shows_lenses and self.supports("workspace.code_lens.refresh_support"):
            self.workspace_code_lens_refresh(None)

    def watch_files(self) -> None:
        """Asks the client to, once some rule set rests on files that are not open."""
        able = self.supports("workspace.did_change_watched_files.dynamic_registration")
        if able and not self._watching and self.model.rests_on_closed_files:
            self._watching, method = True, lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES
            # A rule file is told by its content, so any name may matter.
            watching = lsp.Registration(method, method, {"watchers": [{"globPattern": "**/*"}]})
            self.client_register_capability(lsp.RegistrationParams([watching]))

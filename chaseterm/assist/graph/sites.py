"""Where the rules of a drawing are written."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from chaseterm.assist.diagnostic import Place
from chaseterm.assist.phrases import quotation
from chaseterm.syntax.document import Document
from chaseterm.workspace.rule_set import RuleSet

_LONGEST_TEXT = 400


class Site(NamedTuple):
    """`place` and `text` parse the rule, which is too slow to do for every rule of an ontology."""

    document: Document
    statement: int
    line: int
    label: str

    @property
    def place(self) -> Place:
        return Place.within(self.document.locate(self.statement))

    @property
    def text(self) -> str:
        text = quotation(self.document.locate(self.statement))
        return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…"


def sites_of(
    rule_set: RuleSet, rules: Iterable[int], seen_from: Document | None = None
) -> dict[int, Site]:
    """Labels name the file only where the rules are in several, or not in the reader's."""
    statements = rule_set.statements
    written = {rule: statements.whole_of(rule) for rule in rules}
    by_document: dict[Document, set[int]] = {}
    for id_ in written.values():
        by_document.setdefault(statements.file_of(id_).document, set()).add(id_)
    sites = {}
    for document, ids in by_document.items():
        file = document.name.replace("\\", "/").rpartition("/")[2]
        prefix = "line " if len(by_document) == 1 and seen_from in (None, document) else f"{file}:"
        in_order = (id_ for block in document.blocks for id_ in block.ids if id_ in ids)
        for id_, line in zip(in_order, document.first_lines(ids), strict=True):
            sites[id_] = Site(document, id_, line, f"{prefix}{line}")
    return {rule: sites[id_] for rule, id_ in written.items()}

"""What a rule set holds besides its rules: facts, errors, settings and the like."""

from __future__ import annotations

from collections.abc import Iterable

from chaseterm.model.facts import CompactFact, Form
from chaseterm.model.rules import Predicate
from chaseterm.syntax.blocks import Block
from chaseterm.syntax.bulk import Entry
from chaseterm.syntax.memo import Memo
from chaseterm.syntax.reading import facts_of
from chaseterm.syntax.statements import Statement
from chaseterm.workspace.facts import Facts


class Contents:
    def __init__(self) -> None:
        self.facts = Facts()
        self.troubled: dict[int, Statement] = {}  # those with problems
        self.declaring: dict[int, Statement] = {}  # settings, imports, includes or tables
        self.ignored: dict[int, frozenset[str]] = {}
        # For each predicate, the statements other than rules that mention it.
        self.mentions: dict[Predicate, dict[int, Entry]] = {}

    def add_facts(self, blocks: Iterable[Block]) -> None:
        """`add` for each entry of blocks that hold only compact facts."""
        groups: dict[Predicate, dict[int, CompactFact]] = {}
        by_form = Memo[Form, dict[int, CompactFact]](lambda f: groups.setdefault(f.predicate, {}))
        for block in blocks:
            for id_, fact in zip(block.ids, block.facts(), strict=True):
                by_form[fact[0]][id_] = fact
        for predicate, group in groups.items():
            self.facts.add_all(predicate, group)
            self.mentions.setdefault(predicate, {}).update(group)

    def add(self, id_: int, entry: Entry) -> None:
        if isinstance(entry, CompactFact):
            self.facts.add_all(entry.form.predicate, {id_: entry})
        elif isinstance(entry, Statement) and entry.facts:
            self.facts.add(id_, facts_of(entry, id_))
        for predicate in mentioned(entry):
            self.mentions.setdefault(predicate, {})[id_] = entry
        if isinstance(entry, Statement):
            if entry.problems:
                self.troubled[id_] = entry
            if is_declaring(entry):
                self.declaring[id_] = entry
            if entry.ignored:
                self.ignored[id_] = entry.ignored

    def remove(self, id_: int, entry: Entry) -> None:
        self.facts.remove(id_, facts_of(entry, id_))
        for predicate in mentioned(entry):
            del self.mentions[predicate][id_]
            if not self.mentions[predicate]:
                del self.mentions[predicate]
        for table in (self.troubled, self.declaring, self.ignored):
            table.pop(id_, None)


def is_declaring(entry: Entry) -> bool:
    return isinstance(entry, Statement) and any(
        (entry.settings, entry.imports, entry.outputs, entry.includes, entry.tables, entry.declares)
    )


def mentioned(entry: Entry) -> set[Predicate]:
    if isinstance(entry, CompactFact):
        return {entry.form.predicate}
    if isinstance(entry, Statement) and entry.rule is None:
        return {syntax.atom.predicate for syntax in entry.atoms if syntax.role != "declared"}
    return set()


class Arities:
    """Finds the names that have more than one arity, without looking at every name each time."""

    def __init__(self, predicates: Iterable[tuple[str, int]]) -> None:
        listed = list(predicates)
        self._one = dict(listed)
        self.several: dict[str, set[int]] = {}
        if len(self._one) < len(listed):
            self.add(listed)

    def add(self, predicates: Iterable[tuple[str, int]]) -> None:
        for name, arity in predicates:
            known = self._one.setdefault(name, arity)
            if known != arity:
                self.several.setdefault(name, {known}).add(arity)

    def discard(self, predicate: Predicate) -> None:
        name, arity = predicate
        if name in self.several:
            self.several[name].discard(arity)
            self._one[name] = min(self.several[name])
            if len(self.several[name]) == 1:
                del self.several[name]
        elif self._one.get(name) == arity:
            del self._one[name]

    def of(self, name: str) -> list[int]:
        return sorted(self.several.get(name) or ([self._one[name]] if name in self._one else []))

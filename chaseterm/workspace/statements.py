"""The statements of a rule set's files, fed to one engine and found again by id."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import chain, count

from chaseterm.analysis.engine import Engine
from chaseterm.analysis.graph.positions import ALWAYS
from chaseterm.model.rules import Atom, Predicate, Rule, Variable
from chaseterm.model.templates import CompactRule, compact, expand
from chaseterm.syntax.bulk import Entry
from chaseterm.syntax.document import Change, Located
from chaseterm.syntax.statements import AtomSyntax, Role, Statement
from chaseterm.workspace.contents import Arities, Contents, mentioned
from chaseterm.workspace.files import RuleFile

# Ids of rules that no file spells out. They are far above any statement's.
spare_ids = count(1 << 48)


def rule_of(entry: Entry) -> CompactRule | None:
    if isinstance(entry, Statement):
        return compact(entry.rule) if entry.rule else None
    return None if isinstance(entry, Atom) else entry


class Statements:
    def __init__(self, files: Sequence[RuleFile], oblivious: bool, editable: bool) -> None:
        self.files = files
        self.contents = Contents()
        self.recent: deque[int] = deque(maxlen=8)  # the rules last typed
        self.implied: dict[int, int] = {}  # a rule that a directive implies, and the directive
        self.tops: frozenset[Predicate] = frozenset()  # those of `@top` that a body uses
        self._implied_for: dict[tuple[str, Predicate], int] = {}
        rules: dict[int, CompactRule] = {}
        egds = {}
        for document in (file.document for file in files):
            for block in document.text.blocks:
                rules.update(zip(block.ids, block.entries, strict=True))
            for id_, entry in document.others.items():
                self.contents.add(id_, entry)
                if rule := rule_of(entry):
                    rules[id_] = rule
                else:
                    del rules[id_]
                if isinstance(entry, Statement) and entry.egd:
                    egds[id_] = entry.egd
        self.engine = Engine(rules, oblivious, editable, self.order)
        self.engine.egds = egds
        self.arities = Arities(chain(self.engine.positions.states, self.contents.mentions))
        self._imply_top_rules()

    @property
    def rule_count(self) -> int:
        return len(self.engine.rules) - len(self.implied)

    def apply(self, change: Change) -> None:
        engine = self.engine
        added = []
        for id_, entry in change.added:
            self.contents.add(id_, entry)
            self.arities.add(mentioned(entry))
            if rule := rule_of(entry):
                added.append((id_, rule))
                self.recent.append(id_)
                self.arities.add(zip(rule[1:], rule[0].arities, strict=True))
            if isinstance(entry, Statement) and entry.egd:
                engine.egds[id_] = entry.egd
        unused = set(engine.apply([id_ for id_, _ in change.removed if id_ in engine.rules], added))
        for id_, entry in change.removed:
            self.contents.remove(id_, entry)
            engine.egds.pop(id_, None)
            unused |= mentioned(entry)
        for predicate in unused:
            if not self.has(predicate):
                self.arities.discard(predicate)
        self._imply_top_rules()

    def _imply_top_rules(self) -> None:
        """`@top p` makes `p` true of every value. That matters once a body uses `p`."""
        tops = {
            name: id_
            for id_, statement in self.contents.declaring.items()
            for key, name in statement.declares
            if key == "top" and self._is_read(Predicate(name, 1))
        }
        self.tops = frozenset(Predicate(name, 1) for name in tops)
        if not tops and not self.implied:
            return
        wanted = {
            (top, predicate)
            for top in tops
            for predicate in self.predicates()
            if predicate.arity and predicate != (top, 1) and self.uses(predicate)
        }
        removed = [self._implied_for.pop(key) for key in self._implied_for.keys() - wanted]
        added = []
        for top, (name, arity) in sorted(wanted - self._implied_for.keys()):
            terms = tuple(Variable(f"x{n}") for n in range(arity))
            rule = Rule((Atom(name, terms),), tuple(Atom(top, (term,)) for term in terms))
            id_ = self._implied_for[top, Predicate(name, arity)] = next(spare_ids)
            self.implied[id_] = tops[top]
            added.append((id_, compact(rule)))
        for predicate in self.engine.apply(removed, added):
            if not self.has(predicate):
                self.arities.discard(predicate)
        for id_ in removed:
            del self.implied[id_]

    def _is_read(self, predicate: Predicate) -> bool:
        positions = self.engine.positions
        if predicate in positions.states and positions.readers(positions.states[predicate]):
            return True
        egds = map(self.engine.egds.get, self.contents.mentions.get(predicate, ()))
        return any(atom.predicate == predicate for egd in egds if egd for atom in egd.body)

    def has(self, predicate: Predicate) -> bool:
        return predicate in self.engine.positions.states or predicate in self.contents.mentions

    def rule_predicates(self) -> Iterator[Predicate]:
        return (Predicate(*key) for key in self.engine.positions.states if key != ALWAYS)

    def predicates(self) -> list[Predicate]:
        return list(dict.fromkeys(chain(self.rule_predicates(), self.contents.mentions)))

    def uses(self, predicate: Predicate) -> list[int]:
        """The statements that mention it, in no special order."""
        rules = self.engine.index.mentions.get(predicate, ())
        written = [id_ for id_ in dict.fromkeys(rules) if id_ not in self.implied]
        return [*written, *self.contents.mentions.get(predicate, ())]

    def file_of(self, id_: int) -> RuleFile:
        id_ = self.implied.get(id_, id_)
        if len(self.files) == 1:
            return self.files[0]
        return next(file for file in self.files if id_ in file.document)

    def order(self, id_: int) -> tuple[int, int, str]:
        """Sorts statements as they are written."""
        if id_ in self.implied:
            return (*self.order(self.implied[id_])[:2], self.engine.rules[id_][1])
        for place, file in enumerate(self.files):
            if id_ in file.document:
                return place, file.document.start_of(id_), ""
        return len(self.files), id_, ""

    def locate(self, id_: int) -> Located:
        """A rule that a directive implies is given the directive's place."""
        located = self.file_of(id_).document.locate(self.implied.get(id_, id_))
        if id_ not in self.implied:
            return located
        rule, span = expand(self.engine.rules[id_]), located.statement.span
        roles: list[tuple[Role, tuple[Atom, ...]]] = [("body", rule.body), ("head", rule.head)]
        atoms = tuple(
            AtomSyntax(role, atom, span, span, (span,) * len(atom.terms))
            for role, side in roles
            for atom in side
        )
        return located._replace(statement=Statement("rule", span, rule=rule, atoms=atoms))

"""The statements of a rule set's files, fed to one engine and found again by id."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, count, groupby

from chaseterm.analysis.engine import Engine
from chaseterm.analysis.graph.positions import ALWAYS
from chaseterm.model.facts import CompactFact
from chaseterm.model.gaps import PLACE
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Constant, Egd, Helper, Predicate, Rule
from chaseterm.model.templates import CompactRule, compact, expand, negated_predicates
from chaseterm.syntax.blocks import Block
from chaseterm.syntax.bulk import Entry
from chaseterm.syntax.document import Change, Located
from chaseterm.syntax.statements import Statement, implied_by, top_rule
from chaseterm.workspace.contents import Arities, Contents, mentioned
from chaseterm.workspace.files import RuleFile
from chaseterm.workspace.joint import joint_readings

# Ids of rules that are not a statement's own. They are far above any statement's.
_FIRST_SPARE_ID = 1 << 48
spare_ids = count(_FIRST_SPARE_ID)


def rule_of(entry: Entry) -> CompactRule | None:
    if isinstance(entry, Statement):
        return compact(entry.rule, keep_kinds=True) if entry.rule else None
    return None if isinstance(entry, CompactFact) else entry


class Statements:
    def __init__(self, files: Sequence[RuleFile], oblivious: bool, job: Job | None = None) -> None:
        self.files = files
        self.contents = Contents()
        self.recent: deque[int] = deque(maxlen=8)  # the rules last typed
        self.implied: dict[int, int] = {}  # a statement's further part, and the statement
        self._parts: dict[int, Statement] = {}  # each of those parts
        self._written_parts: dict[int, list[int]] = {}  # by statement
        self._supposed: dict[int, list[int]] = {}  # a statement, and the rules in its place
        self.tops: frozenset[Predicate] = frozenset()  # those of `@top` that a body uses
        self._top_rules: dict[tuple[Predicate, Predicate | Constant], int] = {}
        rules: dict[int, CompactRule] = {}
        egds: dict[int, Egd] = {}
        self._readings = joint_readings(files, job)
        blocks = (block for file in files for block in self._blocks_of(file))
        for are_facts, run in groupby(blocks, lambda block: block.types == {CompactFact}):
            if are_facts:
                self.contents.add_facts(run)
            else:
                for block in run:
                    self._load(block, rules, egds)
        # Each stretch of consecutive ids, by its first, with the place of its file.
        self._stretches = sorted(
            (first, place)
            for place, file in enumerate(files)
            for first in (
                self._readings[file].ids[:1] if file in self._readings else file.document.first_ids
            )
        )
        self._typed: dict[int, int] = {}  # the same for single statements that came later
        self.engine = Engine(rules, oblivious, self.order)
        self.engine.egds = egds
        self.arities = Arities(chain(self.engine.positions.states, self.contents.mentions))
        self._imply_top_rules()

    def _blocks_of(self, file: RuleFile) -> list[Block]:
        return [self._readings[file]] if file in self._readings else file.document.own_blocks

    def show(self, file: RuleFile) -> None:
        """Has the file's document show its statements as they are here."""
        if file.document.scanned is not None:
            file.document.show(*self._blocks_of(file))

    def _load(self, block: Block, rules: dict[int, CompactRule], egds: dict[int, Egd]) -> None:
        entries = zip(block.ids, block.entries, strict=True)
        if block.types == {tuple}:
            rules.update(entries)
            return
        for id_, entry in entries:
            if rule := rule_of(entry):
                rules[id_] = rule
            if type(entry) is not tuple:
                self.contents.add(id_, entry)
            if isinstance(entry, Statement):
                rules.update(self._take_in(id_, entry, egds))

    def _take_in(
        self, id_: int, statement: Statement, egds: dict[int, Egd]
    ) -> list[tuple[int, CompactRule]]:
        """Notes its EGD and its parts, and gives the rules among those."""
        if statement.egd:
            egds[id_] = statement.egd._replace(statement=id_)
        rules = []
        for part in statement.parts:
            own = self._name_part(id_, part)
            self._written_parts.setdefault(id_, []).append(own)
            self.contents.add(own, part._replace(problems=(), tables=()))
            rules += [(own, compact(part.rule, keep_kinds=True))] if part.rule else []
            rules += self._take_in(own, part, egds)
        return rules

    @property
    def rule_count(self) -> int:
        return len(self.engine.rules) - len(self._top_rules)

    def apply(self, change: Change) -> None:
        engine = self.engine
        removed = [id_ for id_, _ in change.removed if id_ in engine.rules]
        added = []
        for id_, entry in change.added:
            self.contents.add(id_, entry)
            self.arities.add(mentioned(entry))
            if rule := rule_of(entry):
                added.append((id_, rule))
                self.recent.append(id_)
            if isinstance(entry, Statement):
                added += self._take_in(id_, entry, engine.egds)
        unused: set[Predicate] = set()
        for id_, entry in change.removed:
            self.contents.remove(id_, entry)
            self._typed.pop(id_, None)
            engine.egds.pop(id_, None)
            unused |= mentioned(entry)
            removed += self._written_parts.pop(id_, ())
        self._replace_rules(removed, added, unused)
        self._imply_top_rules()

    def suppose(self, versions: Mapping[int, Sequence[Rule] | None]) -> None:
        """Analyses these in the place of each statement's rules. None puts those back."""
        removed: list[int] = []
        added: list[tuple[int, CompactRule]] = []
        for id_, rules in versions.items():
            statement, written = self.locate(id_).statement, self.rules_in(id_)
            removed += self._supposed.pop(id_, written)
            if rules is None:
                added += [(own, compact(rule)) for own, rule in written.items()]
            else:
                parts = [self._add_part(id_, statement._replace(rule=rule)) for rule in rules]
                self._supposed[id_] = [part for part, _ in parts]
                added += parts
        self._replace_rules(removed, added, ())
        self._imply_top_rules()

    def rules_in(self, id_: int) -> dict[int, Rule]:
        """Those that a statement has as it is written, by id."""
        parts = {own: self._parts[own] for own in self._written_parts.get(id_, ())}
        every = {id_: self.locate(id_).statement, **parts}
        return {own: statement.rule for own, statement in every.items() if statement.rule}

    def whole_of(self, id_: int) -> int:
        """The statement that a rule comes from."""
        return self.implied.get(id_, id_)

    def stands_in(self, id_: int) -> bool:
        """Whether a rule is only supposed."""
        return id_ in self._supposed.get(self.whole_of(id_), ())

    def _add_part(self, whole: int, part: Statement) -> tuple[int, CompactRule]:
        assert part.rule is not None
        return self._name_part(whole, part), compact(part.rule, keep_kinds=True)

    def _name_part(self, whole: int, part: Statement) -> int:
        id_ = next(spare_ids)
        self.implied[id_], self._parts[id_] = whole, part
        return id_

    def _replace_rules(
        self, removed: list[int], added: list[tuple[int, CompactRule]], unused: Iterable[Predicate]
    ) -> None:
        for _, rule in added:
            self.arities.add(zip(rule[1:], rule[0].arities, strict=True))
        for predicate in {*self.engine.apply(removed, added), *unused}:
            if not self.has(predicate):
                self.arities.discard(predicate)
        for id_ in self._parts.keys() & removed:
            if id_ not in self._written_parts.get(self.implied[id_], ()):  # which may come back
                del self.implied[id_], self._parts[id_]

    def _imply_top_rules(self) -> None:
        """`@top p` makes `p` true of every value. That matters once a body uses `p`."""
        tops = {
            Predicate(name, 1): id_
            for id_, statement in self.contents.declaring.items()
            for key, name in statement.declares
            if key == "top" and self._is_read(Predicate(name, 1))
        }
        self.tops = frozenset(tops)
        if not tops and not self._top_rules:
            return
        own = set(self._top_rules.values())
        wanted: set[tuple[Predicate, Predicate | Constant]] = {
            (top, predicate)
            for top in tops
            for predicate in self.predicates()
            if predicate.arity and predicate != top and self._is_written(predicate, own)
        }
        wanted.update((top, constant) for top in tops for constant in self._constants_in(top))
        removed = [self._top_rules.pop(key) for key in self._top_rules.keys() - wanted]
        added = []
        declared = {top: dict(self.contents.declaring[id_].declares) for top, id_ in tops.items()}
        for top, of in sorted(wanted - self._top_rules.keys(), key=str):
            span = self.contents.declaring[tops[top]].span
            rule = (
                Rule((), (Atom(top.name, (of,)),))
                if isinstance(of, Constant)
                else top_rule(top.name, of, declared[top])
            )
            added.append(self._add_part(tops[top], implied_by(span, rule)))
            self._top_rules[top, of] = added[-1][0]
        self._replace_rules(removed, added, ())

    def without_top_rules(self, ids: Iterable[int]) -> list[int]:
        implied = set(self._top_rules.values())
        return [id_ for id_ in ids if id_ not in implied]

    def _constants_in(self, top: Predicate) -> Iterator[Constant]:
        """Those that a body asks it of, which no row need hold."""
        rules = map(self.engine.rules.__getitem__, self.engine.index.mentions.get(top, ()))
        for rule in (expand(rule) for rule in rules if rule[0].has_constants or rule[0].negated):
            terms = (atom.terms[0] for atom in rule.body + rule.negated if atom.predicate == top)
            yield from (term for term in terms if isinstance(term, Constant))

    def _is_written(self, predicate: Predicate, top_rules: set[int]) -> bool:
        """A helper only ever holds the values of other predicates."""
        rules = self.engine.index.mentions.get(predicate, ())
        is_used = predicate in self.contents.mentions or not top_rules.issuperset(rules)
        return is_used and not isinstance(predicate.name, Helper)

    def _is_read(self, predicate: Predicate) -> bool:
        positions = self.engine.positions
        if predicate in positions.states and positions.readers(positions.states[predicate]):
            return True
        rules = map(self.engine.rules.__getitem__, self.engine.index.mentions.get(predicate, ()))
        if any(predicate in negated_predicates(rule) for rule in rules):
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

    def _place_of(self, id_: int) -> int | None:
        """Of the file that holds the statement."""
        index = bisect_right(self._stretches, (id_, len(self.files))) - 1
        likely = self._typed.get(id_, self._stretches[index][1] if index >= 0 else None)
        if likely is not None and id_ in self.files[likely].document:
            return likely
        for place, file in enumerate(self.files if id_ < _FIRST_SPARE_ID else ()):
            if id_ in file.document:
                self._typed[id_] = place
                return place
        return None

    def file_of(self, id_: int) -> RuleFile:
        place = 0 if len(self.files) == 1 else self._place_of(self.whole_of(id_))
        if place is None:
            raise KeyError(id_)
        return self.files[place]

    def order(self, id_: int) -> tuple[int, int, str]:
        """Sorts statements as they are written."""
        if id_ in self.implied:
            first = self._parts[id_].atoms[:1]
            return (*self.order(self.implied[id_])[:2], first[0].atom.name if first else "")
        place = self._place_of(id_)
        if place is None:
            return len(self.files), id_, ""
        return place, self.files[place].document.start_of(id_), ""

    def locate(self, id_: int) -> Located:
        """A statement's further rule comes as that statement, narrowed to the rule."""
        located = self.file_of(id_).document.locate(self.whole_of(id_))
        return located._replace(statement=self._parts[id_]) if id_ in self._parts else located

    def with_place(self, reason: str, id_: int) -> str:
        """Puts the statement's line into a reason. An axiom is named, and not its rules' parts."""
        located = self.locate(id_)
        place = f"line {located.line}" + f" of {located.document.name}" * (len(self.files) > 1)
        if original := located.statement.original:
            named = f"the axiom `{original.formula}` on {place}"
            reason = re.sub(rf"\bthe (?:(?!the )[\w-]+ )+on {PLACE}", lambda _: named, reason)
        return reason.replace(PLACE, place)

"""A change that may break a cycle, and one that has been seen to."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from chaseterm.analysis.view import Cycle
from chaseterm.assist.diagnostic import Place, TextEdit
from chaseterm.model.answers import CYCLE_CODES
from chaseterm.model.rules import Rule, Variable
from chaseterm.syntax.document import Document, Located
from chaseterm.syntax.statements import Amendment
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.statements import Statements


class Rewrite(NamedTuple):
    """What takes the place of one statement, comments before it included."""

    located: Located
    text: str
    rules: tuple[Rule, ...]  # what the text must read as
    amendment: Amendment | None = None  # for an axiom, in place of the text

    def edit(self) -> TextEdit:
        """Leaves out what stays the same at both ends."""
        old, new = self.located.text, self.text
        most = min(len(old), len(new))
        start = next((i for i in range(most) if old[i] != new[i]), most)
        tail = next((i for i in range(most - start) if old[~i] != new[~i]), most - start)
        start -= old[:start].endswith("\r")  # an edit must not cut a line end in two
        tail -= bool(tail) and old[len(old) - tail] == "\n"
        span = self.located.statement.span._replace(start=start, end=len(old) - tail)
        return TextEdit(Place.within(self.located, span), new[start : len(new) - tail])


def edits_of(rewrites: Iterable[Rewrite]) -> tuple[TextEdit, ...]:
    edits, amended = [], dict[Document, list[Amendment]]()
    for rewrite in rewrites:
        if rewrite.amendment:
            amended.setdefault(rewrite.located.document, []).append(rewrite.amendment)
        else:
            edits.append(rewrite.edit())
    for document, amendments in amended.items():
        patches = document.dialect.patches(document.scanned, amendments)
        edits += [TextEdit(Place(document, span), text) for span, text in patches]
    return tuple(edits)


class Proposal(NamedTuple):
    kind: str
    action: str  # what it does, as an order
    rewrites: Sequence[Rewrite | None]  # None: the dialect cannot say it
    safe: bool = False  # the rules stay logically equivalent
    merges: bool = False  # it makes values equal, so that more may follow than before


class Fix(NamedTuple):
    kind: str
    title: str
    safe: bool
    edits: tuple[TextEdit, ...]
    mends: tuple[str, ...] = CYCLE_CODES

    def stays_in(self, document: Document) -> bool:
        return all(edit.place.document is document for edit in self.edits)


class Culprit(NamedTuple):
    """A rule that invents a value on a cycle. Unlike a finding, it outlasts trial edits."""

    rule_set: RuleSet
    located: Located
    rule: Rule
    cycle: Cycle
    # The rules of the same special component, and the inventors among them, if they are few.
    group: tuple[int, ...]
    inventors: frozenset[int]
    asked: Located  # the rule on the cycle for which a fix is wanted
    # Those that a safe fix must take off the cycles, this one first. The restricted chase is proven
    # to stop for all the inventors of a special component, or for none.
    tangle: tuple[int, ...]

    @property
    def variable(self) -> Variable:
        step = self.cycle.steps[0]
        term = self.rule.head[step.head_atom].terms[step.head_position]
        assert isinstance(term, Variable)
        return term

    @property
    def computes(self) -> bool:
        """Whether the value on the cycle is computed, and not invented."""
        return self.variable not in self.rule.existentials

    def on_line(self, located: Located) -> str:
        return f"on {Place.within(located).seen_from(self.asked.document)}"

    def rules_on_cycle(self, most: int = 6) -> list[tuple[Located, Rule]]:
        """Those that a fix may rewrite, the culprit first."""
        found = map(self.rewritable, dict.fromkeys([*self.cycle.rules[:most], *self.stand_ins]))
        return [pair for pair in found if pair]

    @property
    def stand_ins(self) -> list[int]:
        """The rule that was asked about, if the culprit is in another file."""
        return [] if self.asked.document is self.located.document else [self.asked.id]

    def rewritable(self, id_: int) -> tuple[Located, Rule] | None:
        return rewritable(self.rule_set, id_)


def is_rewritable(statements: Statements, id_: int) -> bool:
    """Whether it is a rule that is written as it stands, and all that its statement says."""
    if id_ in statements.implied or id_ not in statements.engine.rules:
        return False
    document = statements.file_of(id_).document
    in_full = document.others.get(id_)
    return document.dialect.editable and not (in_full and (in_full.parts or in_full.egd))


def rewritable(rule_set: RuleSet, id_: int) -> tuple[Located, Rule] | None:
    if not is_rewritable(rule_set.statements, id_):
        return None
    located = rule_set.statements.locate(id_)
    return (located, located.statement.rule) if located.statement.rule else None

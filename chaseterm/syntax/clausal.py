"""What the dialects that write `head :- body` share: reading their trees, and printing.

Their grammars use the same names for the same things: `facts`, `rule`, `query`, `head`, `body`,
`atom`, `negated`, `equality`, `comparison`, `LABEL` and `VARIABLE`. Any other statement is a
directive, any other tree in the place of a term is an expression, and a token in a head stands
between alternatives.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from chaseterm.model.operators import PARAMETER, foreign
from chaseterm.model.rules import (
    Atom,
    Constant,
    Egd,
    Expression,
    Operation,
    Rule,
    Term,
    Variable,
    variables_of,
)
from chaseterm.syntax import clauses
from chaseterm.syntax.clauses import Clause, Value, WrittenAtom
from chaseterm.syntax.dialect import CannotPrint, Dialect, Scope
from chaseterm.syntax.expressions import renamed, tree_of
from chaseterm.syntax.statements import (
    RawAtom,
    Refusal,
    Span,
    StandIn,
    Statement,
    Wildcard,
    Word,
    unsupported,
    wildcard_at,
)

if TYPE_CHECKING:
    from lark import Token, Tree

TERMINAL_NAMES = {
    "NAME": "a name",
    "PREFIXED": "a name",
    "IRI": "an `<IRI>`",
    "PREFIX": "a prefix and `:`",
    "VARIABLE": "a variable",
    "LABEL": "a `[label]`",
    "_ARROW": "`:-`",
    "_STOP": "`.`",
    "OPERATOR": "an operator",
    "COMPARISON": "an operator",
    **dict.fromkeys(("NUMBER", "STRING", "LITERAL", "NULL", "CONSTANT"), "a constant"),
}


def extent(node: Tree[Any] | Token) -> Span:
    if isinstance(node, str):
        return Span(node.start_pos or 0, node.end_pos or 0)
    return Span(node.meta.start_pos, node.meta.end_pos)


def word(token: Tree[Any] | Token) -> Word:
    return Word(str(token), extent(token))


def children(node: Tree[Any]) -> list[Any]:
    """Whether each is a tree or a token is for the grammar to say."""
    return node.children


def tokens(node: Tree[Any] | Token) -> Iterator[Token]:
    pending = [node]
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            yield node
        else:
            pending += reversed(node.children)


class ClausalDialect(Dialect, ABC):
    terminal_names: Mapping[str, str] = TERMINAL_NAMES
    prints = True
    allows_nulls = False  # whether a fact may hold variables
    joins_facts = False  # whether one statement may hold several facts
    allows_no_arguments = False
    allows_no_body = False
    variable_name: str  # matches the names, without a sigil, that variables can have
    wildcard: str | None = None  # the anonymous variable
    negation: str | None = None  # what comes before a negated atom
    equals: str | None = None  # in the head of an EGD
    falsity: str | None = None  # the head of a constraint

    @abstractmethod
    def read_term(self, term: Word, scope: Scope, in_fact: bool) -> Term | None:
        """None for a value that is not known here. May raise `Refusal`."""

    def read_name(self, name: Word, scope: Scope) -> str:
        """May raise `Refusal`."""
        return name.text

    def read_directive(self, node: Tree[Any], text: str, span: Span, scope: Scope) -> Statement:
        return Statement("directive", span, problems=(unsupported(span, "this is not understood"),))

    def predicate_name(self, spelling: str, scope: Scope) -> str | None:
        try:
            return self.read_name(Word(spelling, Span(0, 0)), scope)
        except Refusal:
            return None

    def fact_term(self, spelling: str, scope: Scope) -> Term | None:
        try:
            return self.read_term(Word(spelling, Span(0, 0)), scope, in_fact=True)
        except Refusal:
            return None

    def is_variable(self, word: Word, in_atom: bool, marked: bool, scope: Scope) -> bool:
        may_be_name = not in_atom and self.plain and re.fullmatch(self.plain.name, word.text)
        if may_be_name or word.text[0].isdigit():
            return False
        try:
            return isinstance(self.read_term(word, scope, in_fact=False), Variable)
        except Refusal:
            return False

    def hint(self, text: str, offset: int) -> str:
        if text.startswith(("->", "→"), offset):
            return f"this file is read as {self.name}; name another syntax with `--dialect`"
        return "use straight quotes" if text.startswith(tuple("“”‘’"), offset) else ""

    def read_plain(
        self,
        body: Sequence[RawAtom] | None,
        head: Sequence[RawAtom],
        span: Span,
        label: str | None,
        scope: Scope,
    ) -> Statement | None:
        def atom(raw: RawAtom) -> WrittenAtom:
            name = self.read_name(raw.name, scope)
            values = [self.simple_value(term, scope, body is None) for term in raw.terms]
            return WrittenAtom(name, raw.name, tuple(values), raw.span)

        clause = Clause(span, label, list(map(atom, head)), body=list(map(atom, body or ())))
        return self.read_clause(clause, "facts" if body is None else "rule")

    def read_tree(self, tree: Tree[Any], text: str, span: Span, scope: Scope) -> Statement:
        node = tree.children[-1]
        if node.data not in ("facts", "rule", "query"):
            return self.read_directive(node, text, span, scope)
        clause = Clause(span)
        for part in tree.children[:-1] + node.children:
            if isinstance(part, str):
                clause.label = part[1:-1].strip()
            else:
                self.add_part(clause, part, text, scope, in_fact=node.data == "facts")
        return self.read_clause(clause, str(node.data))

    def read_clause(self, clause: Clause, kind: str) -> Statement:
        if kind == "query":
            return clauses.read_query(clause)
        if kind == "rule" or (clause.bars and self.allows_no_body):
            return clauses.read_rule(clause, self.marks_existentials)
        if not self.joins_facts and (len(clause.head) != 1 or clause.head_equalities):
            end = clause.span.end
            raise Refusal(Span(end - 1, end), "expected `:-` and a body: a fact is one atom")
        return clauses.read_facts(clause, self.allows_nulls)

    def add_part(
        self, clause: Clause, part: Tree[Any], text: str, scope: Scope, in_fact: bool
    ) -> None:
        if part.data == "head":
            self._add_head(clause, part, text, scope, in_fact)
        elif part.data == "body":
            for literal in part.children:
                self.add_literal(clause, literal, text, scope)
        else:
            clause.mentioned += [self.value(child, text, scope) for child in part.children]

    def _add_head(
        self, clause: Clause, head: Tree[Any], text: str, scope: Scope, in_fact: bool
    ) -> None:
        for node in children(head):
            if not hasattr(node, "data"):
                clause.bars.append(extent(node))
            elif node.data == "equality":
                left, right = (self.value(side, text, scope) for side in node.children)
                clause.head_equalities.append((left, right))
            elif node.data == "atom":
                clause.head.append(self.atom(node, text, scope, in_fact))

    def add_literal(self, clause: Clause, node: Tree[Any], text: str, scope: Scope) -> None:
        if node.data == "atom":
            clause.body.append(self.atom(node, text, scope))
        elif node.data == "negated":
            clause.negated.append(self.atom(node.children[0], text, scope))
        elif node.data == "equality":
            left, right = (self.value(side, text, scope) for side in node.children)
            clause.equalities.append((left, right))
        else:
            clause.tested.append(self.value(node, text, scope))

    def atom(self, node: Tree[Any], text: str, scope: Scope, in_fact: bool = False) -> WrittenAtom:
        name = word(node.children[0])
        resolved = self.read_name(name, scope)
        values = [self.value(child, text, scope, in_fact) for child in node.children[1:]]
        return WrittenAtom(resolved, name, tuple(values), extent(node))

    def simple_value(self, written: Word, scope: Scope, in_fact: bool = False) -> Value:
        is_wildcard = written.text == self.wildcard
        term = wildcard_at(written.span) if is_wildcard else self.read_term(written, scope, in_fact)
        if term is None:
            return clauses.expression(*written, Operation(PARAMETER, (Constant(written.text),)))
        return Value(*written, term, term)

    def value(
        self, node: Tree[Any] | Token, text: str, scope: Scope, in_fact: bool = False
    ) -> Value:
        if isinstance(node, str):
            return self.simple_value(word(node), scope, in_fact)
        span = extent(node)
        inputs = [self.simple_value(w, scope) for t in tokens(node) for w in self.variables_in(t)]
        reads_all = any(map(self.reads_all, tokens(node)))
        tree = renamed(tree_of(node, text, lambda token: self.operand(token, scope)), self.operator)
        return clauses.expression(text[span.start : span.end], span, tree, tuple(inputs), reads_all)

    def operator(self, written: str) -> str:
        """Its name in the model."""
        return foreign(written)

    def operand(self, token: Token, scope: Scope) -> Expression:
        return self.simple_value(word(token), scope).tree

    def variables_in(self, token: Token) -> list[Word]:
        return [word(token)] if token.type == "VARIABLE" else []

    def reads_all(self, token: Token) -> bool:
        """Whether it makes an expression depend on more than the variables in it."""
        return False

    @abstractmethod
    def print_constant(self, constant: Constant, scope: Scope) -> str: ...

    def print_label(self, label: str) -> str:
        return ""

    def print_term(self, term: Term, scope: Scope, existential: bool = False) -> str:
        if isinstance(term, Constant):
            return self.print_constant(term, scope)
        if isinstance(term, Wildcard) and self.wildcard:
            return self.wildcard
        if isinstance(term, StandIn):
            return term.text
        if not re.fullmatch(self.variable_name, term.name):
            raise CannotPrint(f"a variable named `{term.name}`")
        return ("!" if existential else "?") + term.name if self.marks_existentials else term.name

    def print_atom(self, atom: Atom, scope: Scope, existentials: Sequence[Term] = ()) -> str:
        if not (atom.terms or self.allows_no_arguments):
            raise CannotPrint("an atom without arguments")
        return super().print_atom(atom, scope, existentials)

    def print_rule(self, rule: Rule, scope: Scope, label: str | None = None) -> str:
        head = self.print_head(rule, scope)
        return self._print_clause(head, rule, scope, label)

    def print_egd(self, egd: Egd, scope: Scope, label: str | None = None) -> str:
        if self.equals is None:
            return super().print_egd(egd, scope, label)
        heads = (
            f" {self.equals} ".join(self.print_term(term, scope) for term in pair)
            for pair in egd.equalities
        )
        body = Rule(egd.body, tuple(Atom("=", pair) for pair in egd.equalities))
        return "\n".join(self._print_clause(head, body, scope, label) for head in heads)

    def print_constraint(self, body: Sequence[Atom], scope: Scope, label: str | None = None) -> str:
        if self.falsity is None:
            return super().print_constraint(body, scope, label)
        return self._print_clause(self.falsity, Rule(tuple(body), ()), scope, label)

    def _print_clause(self, head: str, rule: Rule, scope: Scope, label: str | None) -> str:
        if rule.conditions or rule.computed:
            raise CannotPrint("comparisons or computed values")
        if rule.negated and self.negation is None:
            raise CannotPrint("negation")
        if not (rule.body or rule.negated or self.allows_no_body):
            raise CannotPrint("a rule without a body")
        uses = Counter(t for atom in rule.body + rule.head + rule.negated for t in atom.terms)
        if any(
            n > 1 and isinstance(t, Variable) and clauses.is_stand_in(t) for t, n in uses.items()
        ):
            raise CannotPrint("a second use of an anonymous variable")
        literals = [self.print_atom(atom, scope) for atom in rule.body]
        literals += [f"{self.negation}{self.print_atom(atom, scope)}" for atom in rule.negated]
        shown = self.print_label(label) if label else ""
        return f"{shown}{head} :- {self.comma.join(literals)}{self.full_stop}".lstrip()

    def print_facts(self, facts: Sequence[Atom], scope: Scope) -> str:
        if variables_of(facts) and not self.allows_nulls:
            raise CannotPrint("a null in a fact")
        if self.joins_facts:
            return self.print_atoms(facts, scope) + self.full_stop
        return "\n".join(self.print_atom(fact, scope) + self.full_stop for fact in facts)

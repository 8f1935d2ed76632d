"""ChaseBench: dependencies, which are read as `.tgd` is, and also schemas and queries."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from chaseterm.model.rules import Predicate, Variable
from chaseterm.model.source import Table
from chaseterm.syntax.dialect import CannotPrint, Scope, match_end
from chaseterm.syntax.dialects.tgd import (
    NAME,
    SCHEMA,
    Tgd,
    chunk_ending_at,
    fit_of_arrows,
    only_queries,
)
from chaseterm.syntax.sample import TOP, Fit, Sample, scenario_of
from chaseterm.syntax.statements import Span, Statement, declared

if TYPE_CHECKING:
    from lark import Tree

_RELATION = re.compile(SCHEMA)


class ChaseBench(Tgd):
    name = "chasebench"
    comment_mark = "#"
    chunk = chunk_ending_at(".}")
    terminal_names = {**Tgd.terminal_names, "TYPE": "a type"}  # noqa: RUF012
    two_arities = "warning"  # its own files use one name with two arities
    keeps_labels = has_alternatives = False
    schema_folder = "schema"
    wildcard = None  # it is read, but ChaseBench's own parser would take it for a constant

    def fit(self, sample: Sample) -> Fit:
        is_named = scenario_of(sample.name) is not None and ":-" not in sample.text[:TOP]
        return Fit.NAMED if is_named else fit_of_arrows(sample)

    def grammar_for(self, text: str) -> str:
        is_schema = _RELATION.match(text, match_end(self.trivia_pattern, text))
        return "chasebench.lark" if is_schema else self.grammar

    def read_tree(self, tree: Tree[Any], text: str, span: Span, scope: Scope) -> Statement:
        from chaseterm.syntax.grammar import word_of

        node = tree.children[-1]
        if node.data != "relation":
            return super().read_tree(tree, text, span, scope)
        name = word_of(node.children[0])
        columns = tuple(str(column.children[0]) for column in node.children[1:])
        table = Table(Predicate(name.text, len(columns)), name.text, columns)
        return Statement("directive", span, atoms=(declared(*name),), tables=(table,))

    def print_name(self, name: str, scope: Scope) -> str:
        if not re.fullmatch(NAME, name):
            raise CannotPrint(f"the name `{name}`")
        return super().print_name(name, scope)


class ChaseBenchQueries(ChaseBench):
    """A file of queries. Elsewhere `head <- body` is a rule, as it is to ChaseBench's parser."""

    name = "chasebench-query"
    holds_rules = prints = False

    def fit(self, sample: Sample) -> Fit:
        return Fit.LIKELY if only_queries(sample.code) else Fit.NONE

    def read_tree(self, tree: Tree[Any], text: str, span: Span, scope: Scope) -> Statement:
        statement = super().read_tree(tree, text, span, scope)
        invents = statement.rule and statement.rule.existentials  # as no query does
        if tree.children[-1].data != "reversed_rule" or invents:
            return statement
        answers = statement.atoms_in("head")
        terms = (pair for a in answers for pair in zip(a.atom.terms, a.term_spans, strict=True))
        loose = tuple((term, at) for term, at in terms if isinstance(term, Variable))
        body = tuple(statement.atoms_in("body"))
        return statement._replace(kind="query", rule=None, atoms=body, loose_variables=loose)


CHASEBENCH = ChaseBench()
CHASEBENCH_QUERY = ChaseBenchQueries()

"""The optional part of a dialect that writes text."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from chaseterm.model.rules import Atom, Constant, Egd, Rule, Term
from chaseterm.model.source import DataImport

# A file's declarations (`Statement.declares`). They hold for the whole file, wherever they stand.
Scope = Mapping[str, str]


class CannotPrint(Exception):
    """The dialect has no way to say this. The text names what."""


class Printer:
    """As it is, it spells atoms for messages, and refuses every statement."""

    prints = False  # whether rules can be converted to it
    keeps_labels = False  # whether it writes a rule's label
    has_alternatives = False  # whether a head may
    comma = ", "
    full_stop = " ."

    def print_name(self, name: str, scope: Scope) -> str:
        return name

    def print_term(self, term: Term, scope: Scope, existential: bool = False) -> str:
        return "'" + term.text.replace("'", "''") + "'" if isinstance(term, Constant) else term.name

    def print_atom(self, atom: Atom, scope: Scope, existentials: Sequence[Term] = ()) -> str:
        terms = (self.print_term(term, scope, term in existentials) for term in atom.terms)
        return f"{self.print_name(atom.name, scope)}({self.comma.join(terms)})"

    def print_atoms(
        self, atoms: Sequence[Atom], scope: Scope, existentials: Sequence[Term] = ()
    ) -> str:
        return self.comma.join(self.print_atom(atom, scope, existentials) for atom in atoms)

    def print_head(self, rule: Rule, scope: Scope) -> str:
        if rule.choices and not self.has_alternatives:
            raise CannotPrint("disjunction")
        invented = rule.existentials
        return " | ".join(self.print_atoms(atoms, scope, invented) for atoms in rule.alternatives)

    def short_name(self, name: str, scope: Scope) -> str:
        """For messages. It never fails, and need not read back as the same name."""
        try:
            spelling = self.print_name(name, scope)
        except CannotPrint:
            spelling = name
        return local_name(name) if "/" in spelling or "#" in spelling else spelling

    def print_rule(self, rule: Rule, scope: Scope, label: str | None = None) -> str:
        raise CannotPrint("a rule")

    def print_facts(self, facts: Sequence[Atom], scope: Scope) -> str:
        raise CannotPrint("facts")

    def print_egd(self, egd: Egd, scope: Scope, label: str | None = None) -> str:
        raise CannotPrint("an equality-generating dependency")

    def print_constraint(self, body: Sequence[Atom], scope: Scope, label: str | None = None) -> str:
        raise CannotPrint("a negative constraint")

    def print_import(self, source: DataImport, scope: Scope) -> str:
        raise CannotPrint("a data import")

    def print_prefix(self, prefix: str, iri: str) -> str:
        raise CannotPrint("a prefix")


def local_name(iri: str) -> str:
    return re.split(r"[/#]", iri.rstrip("/#"))[-1] or iri

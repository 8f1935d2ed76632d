"""A cycle told step by step, in the words of its rules."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count, takewhile
from typing import NamedTuple

from chaseterm.analysis.findings import Witness
from chaseterm.analysis.view import Cycle
from chaseterm.assist.cycle_choice import Shown
from chaseterm.assist.diagnostics.cycle_growth import growth_notes, is_short
from chaseterm.assist.phrases import age_text, atom_text, listing, pattern_text, plural, short_name
from chaseterm.assist.short_names import told_apart
from chaseterm.model.outcome import Step
from chaseterm.model.rules import Atom, Term, Variable
from chaseterm.syntax.document import Document, Located
from chaseterm.syntax.statements import AtomSyntax, Span
from chaseterm.workspace.rule_set import RuleSet

_MOST_STEPS = 40
_CHAIN_LENGTH = 8


class ToldStep(NamedTuple):
    rule: int
    document: Document
    span: Span  # within its statement, so that it outlives edits elsewhere
    text: str


class Story(NamedTuple):
    steps: tuple[ToldStep, ...]
    notes: tuple[str, ...]  # its axioms, how it starts, and those that its rules bring with them
    trace: str
    names: tuple[tuple[str, str], ...]  # its predicates, and how it spells them
    verb: str  # for what the first step does


def _atoms_of(located: Located, step: Step) -> tuple[AtomSyntax, AtomSyntax]:
    statement = located.statement
    return statement.atoms_in("body")[step.body_atom], statement.atoms_in("head")[step.head_atom]


def _term_text(located: Located, syntax: AtomSyntax, position: int) -> str:
    """As it is written, where it is written at all."""
    span, term = syntax.term_spans[position], syntax.atom.terms[position]
    if span == syntax.span or span.end - span.start > 40:
        return term.name if isinstance(term, Variable) else term.text
    return " ".join(located.spelling(span).split())


def tell(rule_set: RuleSet, shown: Shown) -> Story:
    steps = shown.cycle.steps
    skipped = max(len(steps) - _MOST_STEPS, 0)
    kept = steps[: _MOST_STEPS - 1] + steps[-1:] if skipped else steps
    rules = [rule_set.statements.locate(step.rule) for step in kept]
    atoms = list(map(_atoms_of, rules, kept))
    witness = shown.witness
    chain = _chain(rule_set, shown.cycle, witness) if witness and witness.pattern else []
    facts = witness.facts if witness else ()
    if witness and (growth := witness.growth):
        chain = list(takewhile(is_short, growth.trail[:_CHAIN_LENGTH]))
        facts += (growth.before, *growth.hops)
    homes = dict.fromkeys([atom.name for atom in (*facts, *chain)], rules[0].document)
    homes |= {head.atom.name: rule.document for rule, (_, head) in zip(rules, atoms, strict=True)}
    names = told_apart({name: short_name(name, document) for name, document in homes.items()})
    told, notes = list[ToldStep](), []
    value = first_verb = ""
    for place, (step, located, (body, head)) in enumerate(zip(kept, rules, atoms, strict=True)):
        arriving = _term_text(located, body, step.body_position)
        leaving = _term_text(located, head, step.head_position)
        if step.special:
            rule = located.statement.rule
            assert rule is not None
            term = head.atom.terms[step.head_position]
            verb = "invents" if term in rule.existentials else "computes"
            first_verb = first_verb or verb
            source = "for that value" if place else f"for every {arriving}"
            text, value = f"{verb} a new {leaving} {source}", leaving
        else:
            name = names[head.atom.name]
            wide = len(head.atom.terms) > 1
            target = f"argument {step.head_position + 1} of {name}" if wide else name
            alias = "" if leaving == value else f" (here {leaving})"
            text = f"passes that {value}{alias} on to {target}"
        if located.document.dialect.has_axioms:
            original = located.statement.original
            text = original.sentence if original else text
            # One axiom can have several rules, and nobody wrote those for `owl:Thing`.
            if told and (original is None or told[-1].text == text):
                continue
        elif len(steps) == 1:
            text += f", and reads that {leaving} as its next {arriving}"
        if skipped and place == _MOST_STEPS - 1:
            text = f"{text}, after {plural(skipped, 'step')} not shown"
        told.append(ToldStep(step.rule, located.document, head.span, text))
        notes += [located.statement.note, located.document.dialect.cycle_note]
    formulas = dict.fromkeys(own.formula for rule in rules if (own := rule.statement.original))
    axioms = [f"axiom: {formula}" for formula in formulas]
    every_note = (
        *axioms,
        *_how_it_starts(rule_set, shown, names),
        *filter(None, dict.fromkeys(notes)),
    )
    trace = " → ".join([*(atom_text(atom, names) for atom in chain), "…"]) if chain else ""
    return Story(tuple(told), every_note, trace, tuple(names.items()), first_verb)


def _chain(rule_set: RuleSet, cycle: Cycle, witness: Witness) -> list[Atom]:
    """Such as `Employee(a)`, `reportsTo(a, n1)`, `Employee(n1)`."""
    loop = [(step.rule, step.head_atom) for step in cycle.steps[:_CHAIN_LENGTH]]
    # One lap and the start of the next; of a single step, three laps.
    walk = [*witness.lead_in, *loop, loop[0]] if len(loop) > 1 else [*witness.lead_in, *loop * 3]
    nulls = (Variable(f"n{number}") for number in count(1))
    atoms = [witness.facts[0]]
    for id_, head_atom in walk[:_CHAIN_LENGTH]:
        rule = rule_set.view.rule(id_)
        pairs = zip(rule.body[0].terms, atoms[-1].terms, strict=True)
        binding: dict[Variable, Term] = {v: t for v, t in pairs if isinstance(v, Variable)}
        head = rule.head[head_atom]
        for term in head.terms:
            if isinstance(term, Variable) and term not in binding:
                binding[term] = next(nulls)
        atoms.append(head.substitute(binding))
    return atoms


def _facts(facts: Sequence[Atom], names: Mapping[str, str]) -> str:
    return listing([atom_text(fact, names) for fact in facts], most=6)


def _how_it_starts(rule_set: RuleSet, shown: Shown, names: Mapping[str, str]) -> list[str]:
    witness = shown.witness
    if witness is None:
        return []
    if witness.growth:
        return list(growth_notes(shown.finding, witness, names))
    verb = "would start" if shown.finding.kind == "latent" else "starts"
    has_axioms = rule_set.statements.file_of(shown.rule).document.dialect.has_axioms
    if witness.pattern is None:
        rows = "assertions" if has_axioms else "rows"
        return [f"{verb} from {rows} such as {_facts(witness.facts, names)}"]
    predicate, pattern = witness.pattern
    row = pattern_text(names[predicate.name], pattern)
    found = witness.found
    if found is None and has_axioms:
        start = f"member of {names[predicate.name]}" if pattern == (1,) else f"assertion like {row}"
        notes = [f"{verb} from any {start}"]
    elif found is None:
        notes = [f"{verb} from any row like {row}"]
    elif found.table is None:
        source = (
            f"an assertion like {row}" if has_axioms else f"a fact like {row} in the rule files"
        )
        notes = [f"starts from {source}"]
    else:
        rows = f"at least {plural(witness.rows, 'row')}" if witness.rows else "rows"
        notes = [f"starts from table {found.table.label}, which has {rows} like {row}"]
        queries = (link.offending_rows(predicate, pattern) for link in rule_set.links)
        notes += [f"to find them: {query}" for query in filter(None, queries)][:1]
        notes += dict.fromkeys(gap.reason for gap in found.gaps)
    if rule_set.options.stays_open and found and found.read_at:
        notes[0] += f" (read {age_text(found.read_at)})"
    return notes

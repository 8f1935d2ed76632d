"""Fixes that keep a recursion, and give it an end: a bound, or a counter of generations."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, islice

from chaseterm.assist.fixes.proposal import Culprit, Proposal, Rewrite
from chaseterm.assist.fixes.rewriting import (
    as_read,
    fresh_name,
    line_break_after,
    spelling_of,
)
from chaseterm.model.literals import is_number
from chaseterm.model.rules import Constant, Variable
from chaseterm.syntax.dialect import CannotPrint

_LEAST_BOUND, _GENERATIONS = 1000, 5
_MOST_VARIABLES, _FACTS_SEEN = 3, 1000


def _with_tests(culprit: Culprit, text: str, tests: str) -> Iterator[str]:
    """`text` ends with the rule's full stop, perhaps on the line after a comment."""
    body = text[:-1].rstrip()
    yield f"{body}, {tests}{text[len(body) :]}"
    yield f"{text[:-1]}, {tests}{culprit.located.document.dialect.full_stop}"


def _arriving(culprit: Culprit) -> Variable:
    step = culprit.cycle.steps[0]
    term = culprit.rule.body[step.body_atom].terms[step.body_position]
    assert isinstance(term, Variable)
    return term


def _roomy_bound(culprit: Culprit) -> int:
    """Well past the numbers that the facts start from."""
    read = [atom.predicate for atom in culprit.rule.body]
    facts = islice(culprit.rule_set.statements.contents.facts.of(read), _FACTS_SEEN)
    numbers = (t for fact in facts for t in fact.terms if isinstance(t, Constant) and is_number(t))
    digits = max((len(number.text.lstrip("-").partition(".")[0]) for number in numbers), default=0)
    return max(_LEAST_BOUND, int(10 ** min(digits + 1, 18)))


def add_bound(culprit: Culprit) -> Iterator[Proposal]:
    located, rule = culprit.located, culprit.rule
    if not culprit.computes:
        return
    inputs = (variable for computed in rule.computed for variable in computed.inputs)
    names = [spelling_of(located, v) for v in dict.fromkeys([_arriving(culprit), *inputs])]
    most, end = _roomy_bound(culprit), located.statement.span.end
    for form in ("{0} < {1}", "{0} > -{1}", "STRLEN({0}) < {1}", "{0} > -{1}, {0} < {1}"):
        for tests in (form.format(name, most) for name in names[:_MOST_VARIABLES]):
            texts = _with_tests(culprit, located.text[:end], tests)
            changes = (as_read(located, text + located.text[end:]) for text in texts)
            if change := next(filter(None, changes), None):
                yield Proposal(
                    "bound", f"Add the bound {tests} {culprit.on_line(located)}", [change]
                )


def count_generations(culprit: Culprit) -> Iterator[Proposal]:
    """Only Nemo can tell a given value from an invented one."""
    located = culprit.located
    is_only_inventor = sum(step.special for step in culprit.cycle.steps) == 1
    is_plain = not (culprit.rule.computed or culprit.rule.choices)
    if located.document.dialect.engine == "nemo" and is_only_inventor and is_plain:
        value = spelling_of(located, culprit.variable)
        action = f"Count the generations of {value} {culprit.on_line(located)}"
        yield Proposal(
            "depth-counter", f"{action}, and stop at {_GENERATIONS}", [_counted(culprit)]
        )


def _counted(culprit: Culprit) -> Rewrite | None:
    """Nemo cannot compute in a rule that invents, so the counting has rules of its own."""
    located, step = culprit.located, culprit.cycle.steps[0]
    statement, document = located.statement, located.document
    read, made = statement.atoms_in("body")[step.body_atom], statement.atoms_in("head")
    base = made[step.head_atom].atom.name
    try:
        due, depth = (
            document.dialect.print_name(fresh_name(culprit.rule_set, base, end), document.scope)
            for end in ("due", "depth")
        )
    except CannotPrint:
        return None
    old, new = (spelling_of(located, v) for v in (_arriving(culprit), culprit.variable))
    names = (f"depth{number or ''}" for number in count())
    n = "?" + next(name for name in names if not statement.occurrences(Variable(name)))
    head_end, end = made[-1].span.end, statement.span.end
    inventing = f"{located.text[:head_end]}, {depth}({new}, {n}){located.text[head_end:end]}"
    counting = (
        f"{due}({old}, 1) :- {located.spelling(read.span)}, NOT(isNull({old})) .",
        f"{due}({old}, {n} + 1) :- {depth}({old}, {n}), {n} < {_GENERATIONS} .",
    )
    texts = _with_tests(culprit, inventing, f"{due}({old}, {n})")
    joined = (line_break_after(located).join([text, *counting]) for text in texts)
    return next(filter(None, (as_read(located, t + located.text[end:]) for t in joined)), None)

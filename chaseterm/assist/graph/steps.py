"""A real chase of a cycle's witness, cut down to the firings that take the value round."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from chaseterm.analysis.chase import TraceStep, run_chase
from chaseterm.assist.cycle_choice import Shown
from chaseterm.assist.phrases import plural
from chaseterm.model.errors import InputError
from chaseterm.model.jobs import BudgetSpent, Job
from chaseterm.model.outcome import Growth
from chaseterm.model.rules import Atom, Constant, Rule, Term, Variable, variables_of
from chaseterm.model.shapes import Shape, shape_of_row, value_name
from chaseterm.workspace.rule_set import RuleSet

# The cycle's first rule fires this often, which shows two whole laps.
_ROUNDS = 3
_MOST_STEPS = 200
_BOUNDS = (64, 512, 4096)
_SECONDS = 1.0


class ChaseStep(NamedTuple):
    rule: int  # a statement's id
    used: tuple[Atom, ...]
    added: tuple[Atom, ...]
    invents: tuple[Variable, ...]
    repeats: int | None  # the first step that applied this rule to rows of the same shape


class Steps(NamedTuple):
    """A variable stands for a null."""

    start: tuple[Atom, ...]
    steps: list[ChaseStep]
    note: str


def witness_steps(rule_set: RuleSet, shown: Shown) -> Steps:
    ids = list(shown.witness.rules if shown.witness else shown.cycle.rules)
    rules = list(map(rule_set.view.rule, ids))
    if not shown.witness and any(rule.computed or rule.conditions for rule in rules):
        why = "a rule computes a value or compares one"
        if rule_set.has_axioms:
            why = "an axiom counts, computes or compares values"
        note = f"There are no steps, because {why}, which made-up rows would not suit."
        return Steps((), [], note)
    inventor = ids.index(shown.cycle.steps[0].rule)
    start = shown.witness.facts if shown.witness else _example_rows(rules[inventor], rules)
    job = Job(_SECONDS)
    if shown.witness and (growth := shown.witness.growth):
        return Steps(start, _steps(rules, ids, _traced(rules, ids, growth)), _proven_note(shown))
    try:
        for bound in _BOUNDS:
            result = run_chase(rules, start, rule_set.chase, len(start) + bound, job, trace=True)
            trace, rounds = _deepest(rules, result.trace, inventor)
            if result.finished or rounds >= _ROUNDS:
                break
    except InputError as error:
        return Steps((), [], f"There are no steps, because {error}.")
    except BudgetSpent:
        return Steps((), [], "There are no steps, because this chase is too costly to run here.")

    if shown.witness:
        note = _proven_note(shown)
    elif result.finished:
        trace = list(result.trace)
        length = plural(len(trace), "step")
        note = f"From this example the cycle's rules stop after {length}. Other rows may not."
    else:
        note = "The cycle's rules keep firing on this example, but that is not a proof."
    return Steps(start, _steps(rules, ids, trace[:_MOST_STEPS]), note)


def _proven_note(shown: Shown) -> str:
    if shown.finding.kind == "latent":
        return "The assumed data has no such rows. If it had, this would go on for ever."
    return "From rows like these, the same steps come round for ever, with new values."


def _traced(rules: Sequence[Rule], ids: Sequence[int], growth: Growth) -> list[TraceStep]:
    """The proof's own firings, since a chase may take long to get round a loop of many rows."""
    firings = (firing._replace(rule=ids.index(firing.rule)) for firing in growth.firings)
    return [
        TraceStep(firing, tuple(a.substitute(firing.binding) for a in rules[firing.rule].head))
        for firing in firings
    ]


def _example_rows(rule: Rule, rules: Sequence[Rule]) -> tuple[Atom, ...]:
    """The rule's own body, with a new constant for each variable."""
    taken = {term for other in rules for atom in other.body + other.head for term in atom.terms}
    values = (Constant(value_name(number), "name") for number in count(1))
    unused = (value for value in values if value not in taken)
    binding = dict(zip(variables_of(rule.body), unused, strict=False))
    return tuple(atom.substitute(binding) for atom in rule.body)


def _used(rules: Sequence[Rule], step: TraceStep) -> tuple[Atom, ...]:
    return tuple(atom.substitute(step.firing.binding) for atom in rules[step.firing.rule].body)


def _deepest(
    rules: Sequence[Rule], trace: Sequence[TraceStep], inventor: int
) -> tuple[list[TraceStep], int]:
    """The firings behind the first that is deep enough, and how often that one went round."""
    made_by: dict[Atom, int] = {}
    causes: list[list[int]] = []
    rounds: list[int] = []
    for place, step in enumerate(trace):
        causes.append([made_by[atom] for atom in _used(rules, step) if atom in made_by])
        before = max((rounds[cause] for cause in causes[-1]), default=0)
        rounds.append(before + (step.firing.rule == inventor))
        made_by.update(dict.fromkeys(step.added, place))
        if rounds[-1] == _ROUNDS:
            break
    if not rounds:
        return [], 0
    last = max(range(len(rounds)), key=lambda place: (rounds[place], place))
    needed = {last}
    for place in range(last, -1, -1):
        if place in needed:
            needed.update(causes[place])
    return [trace[place] for place in sorted(needed)], rounds[last]


def _steps(rules: Sequence[Rule], ids: Sequence[int], trace: list[TraceStep]) -> list[ChaseStep]:
    """Numbers the nulls anew, since those of the firings left out would leave gaps."""
    names: dict[Variable, Term] = {}
    first: dict[tuple[int, Shape], int] = {}
    steps = []
    for place, step in enumerate(trace):
        used = tuple(atom.substitute(names) for atom in _used(rules, step))
        new = [null for null in variables_of(step.added) if null not in names]
        invents = tuple(Variable(f"n{len(names) + number + 1}") for number in range(len(new)))
        names.update(zip(new, invents, strict=True))
        pattern = shape_of_row(term for atom in used for term in atom.terms)
        earlier = first.setdefault((step.firing.rule, pattern), place)
        added = tuple(atom.substitute(names) for atom in step.added)
        repeats = None if earlier == place else earlier
        steps.append(ChaseStep(ids[step.firing.rule], used, added, invents, repeats))
    return steps

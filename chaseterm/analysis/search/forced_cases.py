"""Whether no run of the restricted chase can avoid the laps of a pump by cases.

As in `forcing`, a trigger is found unblockable on a second lap, and stays so while the pumps can
be undone. Here each lap may follow any other. A choice that invents nothing needs no such test:
fired or not, one of its alternatives comes to hold.
"""

from __future__ import annotations

from chaseterm.analysis.chase.store import Trigger
from chaseterm.analysis.search.forcing import is_reversible
from chaseterm.analysis.search.inquiry import Inquiry
from chaseterm.analysis.search.loops import moved
from chaseterm.analysis.search.unblockable import Unblockable
from chaseterm.analysis.search.worst_case import exact_start
from chaseterm.model.outcome import Branch, Certificate
from chaseterm.model.rules import Term, Variable, variables_of


def are_forced(inquiry: Inquiry, certificate: Certificate, unblockable: Unblockable) -> bool:
    """Under `any`, the database must be what a first lap derives."""
    assert certificate.cases
    program, world = inquiry.program, inquiry.world
    frozen: dict[Term, int] = {
        v: program.terms.fresh() for v in variables_of(certificate.loop_start)
    }

    def inventions(branch: Branch) -> tuple[list[Trigger], dict[int, int]]:
        triggers, values = _inventions(inquiry, branch, dict(frozen))
        return triggers, dict(zip(map(frozen.__getitem__, branch.image), values, strict=True))

    laps = list(map(inventions, certificate.cases.laps))
    pumps, first = [pump for _, pump in laps], [t for triggers, _ in laps for t in triggers]
    second = [moved(program, trigger, dict(pump)) for pump in pumps for trigger in first]
    keys = [(rule := program.rules[t.rule], t.values[: rule.key_width]) for t in second]
    ways_in = [] if world.is_any else list(map(inventions, certificate.cases.ways_in))
    for image in pumps + [image for _, image in ways_in]:
        if not all(is_reversible(program, image, key, pumps) for _, key in keys):
            return False
    if not all(unblockable.anywhere(rule, key) for rule, key in keys):
        return False
    if world.is_any:
        return True
    if any(isinstance(program.terms.given[v], Variable) for f in world.facts for v in f[1:]):
        return False  # the certificate has a constant for such a null, and cannot tell which
    facts = [*world.known_facts, *map(program.fact, certificate.database)]
    database = exact_start(inquiry, facts, world.unknown | world.unread)
    return database is not None and all(
        unblockable.on(database, program.rules[trigger.rule], trigger.values)
        for triggers, image in ways_in
        for trigger in triggers + [moved(program, t, dict(image)) for t in first]
    )


def _inventions(
    inquiry: Inquiry, branch: Branch, values: dict[Term, int]
) -> tuple[list[Trigger], list[int]]:
    """The triggers of its rules with existentials, and its image, in the inquiry's own values."""
    program, triggers = inquiry.program, []

    def value(term: Term) -> int:
        return values[term] if term in values else program.terms.of(term)

    for (index, binding), taken in zip(branch.firings, branch.taken, strict=True):
        rule = program.rules[index]
        if rule.invents:
            body = tuple(value(binding[v]) for v in rule.variables[: rule.width])
            nulls = program.terms.invent((index, body[: rule.key_width]), rule.invents)
            triggers.append(Trigger(index, body, nulls))
            own = dict(zip(rule.variables, body + nulls, strict=True))
            # There each alternative has existential variables of its own.
            written, apart = (r[index].alternatives[taken] for r in (inquiry.rules, program.source))
            for old, new in zip(variables_of(written), variables_of(apart), strict=True):
                values[binding[old]] = own[new]
    return triggers, list(map(value, branch.image.values()))

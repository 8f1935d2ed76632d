"""Safe fixes: the rules stay logically equivalent."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, starmap

from chaseterm.analysis.chase import consequences, entails
from chaseterm.assist.diagnostic import Place
from chaseterm.assist.fixes.proposal import Culprit, Proposal, Rewrite
from chaseterm.assist.fixes.rewriting import Version, commented_out, rewrite
from chaseterm.assist.phrases import listing, short_name
from chaseterm.model.classes import Classes
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Atom, Constant, Rule, Term, variables_of
from chaseterm.model.templates import head_predicates
from chaseterm.syntax.document import Located
from chaseterm.workspace.rule_set import RuleSet

# Implication is undecidable, so it is sought only this far.
_MOST_PREMISES = 150
_MOST_ATOMS = 150
_MOST_HEAD_ATOMS = 6


def _parts(rule: Rule) -> list[set[int]]:
    """The head's atoms, grouped by the existential variables that they share."""
    tied = Classes[int]()
    for variable in rule.existentials:
        sharing = [index for index, atom in enumerate(rule.head) if variable in atom.terms]
        for one, other in pairwise(sharing):
            tied.unite(one, other)
    parts: dict[int, set[int]] = {}
    for index in range(len(rule.head)):
        parts.setdefault(tied.find(index), set()).add(index)
    return list(parts.values())


def _on_lines(culprit: Culprit, changes: Sequence[Rewrite]) -> str:
    return "on " + listing(
        [Place.within(c.located).seen_from(culprit.asked.document) for c in changes]
    )


def _tangled(culprit: Culprit) -> list[tuple[Located, Rule]]:
    """For when a change to the culprit alone is not enough."""
    return list(filter(None, map(culprit.rewritable, culprit.tangle)))


def split(located: Located, rule: Rule) -> Rewrite | None:
    parts = _parts(rule)
    if len(parts) == 1 or rule.computed:
        return None
    heads = ([a if i in part else None for i, a in enumerate(rule.head)] for part in parts)
    return rewrite(located, *(Version(rule.body, head) for head in heads))


def split_head(culprit: Culprit) -> Iterator[Proposal]:
    """Each part then invents only for its own frontier."""
    if own := split(culprit.located, culprit.rule):
        action = f"Split the head {culprit.on_line(own.located)} into {len(own.rules)} rules"
        yield Proposal("split-head", action, [own], safe=True)
    if len(changes := list(filter(None, starmap(split, _tangled(culprit))))) > 1:
        action = f"Split the heads {_on_lines(culprit, changes)}"
        yield Proposal("split-head", action, changes, safe=True)


def typed(rule: Rule, located: Located) -> Rule:
    """With the constants kept apart that its engine keeps apart, such as `a` and `"a"`."""

    def term(old: Term) -> Term:
        return Constant(f"{old.kind} {old.text}") if isinstance(old, Constant) else old

    def atoms(old: tuple[Atom, ...]) -> tuple[Atom, ...]:
        return tuple(Atom(name, tuple(map(term, terms))) for name, terms in old)

    is_typed = located.document.dialect.typed_constants
    return rule._replace(body=atoms(rule.body), head=atoms(rule.head)) if is_typed else rule


def _premise(rule_set: RuleSet, id_: int) -> Rule:
    if not rule_set.view.rules[id_][0].has_constants:
        return rule_set.view.rule(id_)
    located = rule_set.statements.locate(id_)
    assert located.statement.rule is not None
    return typed(located.statement.rule, located)


def _premises(rule_set: RuleSet, id_: int, rule: Rule) -> list[Rule]:
    """The nearest other rules that can follow on from the rule's body and head."""
    view = rule_set.view
    seen = dict.fromkeys(atom.predicate for atom in rule.body + rule.head)
    pending, found = deque(seen), dict[int, None]()
    while pending and len(found) < _MOST_PREMISES:
        for other in view.readers(pending.popleft())[:_MOST_PREMISES]:
            found[other] = None
            new = dict.fromkeys(p for p in head_predicates(view.rules[other]) if p not in seen)
            seen.update(new)
            pending += new
    return [_premise(rule_set, other) for other in found if other != id_]


def _terms(rule: Rule) -> list[Term]:
    return [term for atom in rule.body + rule.head for term in atom.terms]


def add_consequences(culprit: Culprit, job: Job) -> Iterator[Proposal]:
    """The heads that they satisfy are then satisfied at once, whichever rule goes next."""
    view = culprit.rule_set.view
    if culprit.rule_set.chase != "restricted":
        return
    inventors = {*culprit.tangle, *culprit.inventors}
    wanted = {predicate for id_ in inventors for predicate in head_predicates(view.rules[id_])}

    def helpful(located: Located, rule: Rule) -> list[Atom]:
        if not rule.is_pure:
            return []  # one more atom in the head of a rule with negation could spoil the strata
        own, premises = typed(rule, located), _premises(culprit.rule_set, located.id, rule)
        written = dict(zip(_terms(own), _terms(rule), strict=True))
        found = consequences(premises, own, _MOST_ATOMS, job)
        follow = (Atom(name, tuple(map(written.__getitem__, terms))) for name, terms in found)
        # One more variable of the body would make the head harder to satisfy.
        unused = set(variables_of(rule.body)).difference(rule.frontier)
        kept = (a for a in follow if a.predicate in wanted and unused.isdisjoint(a.terms))
        return list(islice(kept, _MOST_HEAD_ATOMS))

    def proposal(*additions: tuple[Located, Rule, list[Atom]]) -> Iterator[Proposal]:
        found = (
            rewrite(at, Version(r.body, [*r.head, *more])) for at, r, more in additions if more
        )
        if changes := list(filter(None, found)):
            names = {short_name(a.name, at.document) for at, _, more in additions for a in more}
            heads = f"{'heads' if changes[1:] else 'head'} {_on_lines(culprit, changes)}"
            action = f"Add to the {heads} what other rules derive of {listing(sorted(names))}"
            yield Proposal("add-consequences", action, changes, safe=True)

    own = helpful(culprit.located, culprit.rule)
    for added in [*([atom] for atom in own), own]:
        yield from proposal((culprit.located, culprit.rule, added))
    yield from proposal(*((*pair, helpful(*pair)) for pair in _tangled(culprit)))


def drop_implied(culprit: Culprit, job: Job) -> Iterator[Proposal]:
    for located, rule in culprit.rules_on_cycle():
        kind = f"drop-implied:{located.id}" if located.id in culprit.stand_ins else "drop-implied"
        where = culprit.on_line(located)
        for action, change in implied_parts(culprit.rule_set, located, rule, where, job):
            yield Proposal(kind, action, [change], safe=True)


def implied_parts(
    rule_set: RuleSet, located: Located, rule: Rule, where: str, job: Job
) -> Iterator[tuple[str, Rewrite | None]]:
    """The rule, or else each atom of its head, taken out if the other rules imply it."""
    if not rule.is_pure:
        return
    rest, goal = _premises(rule_set, located.id, rule), typed(rule, located)
    if entails(rest, goal, _MOST_ATOMS, job):
        yield f"Comment out the rule {where}, which the rest implies", commented_out(located)
    elif 1 < len(rule.head) <= _MOST_HEAD_ATOMS:
        for index, syntax in enumerate(located.statement.atoms_in("head")):
            head = [atom if n != index else None for n, atom in enumerate(rule.head)]
            smaller = rule._replace(head=tuple(filter(None, head)))
            if entails([*rest, typed(smaller, located)], goal, _MOST_ATOMS, job):
                atom = " ".join(located.spelling(syntax.span).split())
                action = f"Drop {atom} {where}, which the rest implies"
                yield action, rewrite(located, Version(rule.body, head))

"""Checks that the EGDs never merge a null that a certificate's loop needs, on any lap.

The outlines hold the rows, and all that a rule derives from them on the way to an EGD. So they hold
every atom that an EGD ever reads, and what an EGD equates in a run, it equates in them. A null that
is never equated with another value keeps its depth, so the loop's nulls still get deeper for ever.
A settled null is taken for its constant from the start, so the loop must get past all of those.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

from chaseterm.analysis.certificates.checker import InvalidCertificate
from chaseterm.analysis.certificates.instance import Instance
from chaseterm.model.answers import Chase
from chaseterm.model.jobs import Job
from chaseterm.model.outcome import Certificate, Firing
from chaseterm.model.rules import Atom, Constant, Egd, Predicate, Rule, Term, variables_of
from chaseterm.model.separation import GIVEN, Separation

# A symbol and its parts, as in a form; or an unknown, which is anything but a tuple.
Tree = object
Unknowns = dict[object, Tree]


def replay_merges(
    rules: Mapping[int, Rule],
    egds: Collection[Egd],
    listed: Sequence[Rule],
    certificate: Certificate,
    separation: Separation,
    chase: Chase,
    job: Job | None = None,
) -> None:
    """`replay` must accept the certificate of the `listed` rules, not counting on merged nulls."""
    job = job or Job()
    fired = {listed[firing.rule] for firing in certificate.lead_in + certificate.loop}
    tested = [atom for rule in fired for atom in _tested(rule, chase)]
    if separation.settled and tested:
        raise InvalidCertificate("a null that becomes a constant may keep a rule from firing")
    if separation.settled and not leaves_the_rows(rules, listed, certificate, separation, chase):
        raise InvalidCertificate("the loop's nulls become constants on every lap")
    delicate = _feeding(rules.values(), tested)
    for id_, variable in separation.merged:
        if any(variable in atom.terms and atom.predicate in delicate for atom in rules[id_].head):
            raise InvalidCertificate(f"merging the nulls of rule {id_} may keep a rule from firing")
    watched = _feeding(rules.values(), [atom for egd in egds for atom in egd.body])
    outlines = _Outlines(separation, job)
    rows = Instance((), job)
    rows.add(separation.rows)

    def require(atom: Atom, unknowns: Unknowns, source: str) -> None:
        if atom.predicate in watched and not outlines.hold(atom, unknowns):
            raise InvalidCertificate(f"no outline holds the `{atom.name}` of {source}")

    for row in (*certificate.database, *separation.rows):
        require(row, {}, "the database")
    for id_, rule in rules.items():
        if watched.isdisjoint(atom.predicate for atom in rule.head):
            continue
        key = variables_of(rule.body) if chase == "oblivious" else rule.frontier
        for unknowns in outlines.matches(rule.body, {}):
            if chase == "restricted" and _is_satisfied(rule, unknowns, rows):
                continue
            for variable in rule.existentials:
                null = _filled(((id_, variable), *key), unknowns)
                unknowns[variable] = _standing_for(null, separation)
            for atom in rule.head:  # a computed value stays unknown, and no outline holds that
                require(atom, unknowns, f"rule {id_}")
    met: set[Tree] = set()
    for egd in egds:
        for unknowns in outlines.matches(egd.body, {}):
            for pair in egd.equalities:
                sides = {_filled(_tree(term), unknowns) for term in pair}
                if len(sides) > 1 and not all(map(_is_given, sides)):
                    raise InvalidCertificate("an EGD merges a null that is said to stay apart")
                if len(sides) > 1 and egd.merges_constants and separation.tables and delicate:
                    raise InvalidCertificate("merging values of rows may keep a rule from firing")
                met.update(side for side in sides if len(sides) > 1 and _constant(side))
    if len(met) > 1:
        raise InvalidCertificate("an EGD may equate two constants")


def leaves_the_rows(
    rules: Mapping[int, Rule],
    listed: Sequence[Rule],
    certificate: Certificate,
    separation: Separation,
    chase: Chase,
) -> bool:
    """Whether from some lap on, none of the loop's nulls is settled."""
    ids = {rule: id_ for id_, rule in rules.items()}
    now: dict[Term, Tree] = {}  # None for a null

    def settles(firings: Sequence[Firing]) -> bool:
        found = False
        for index, binding in firings:
            rule = listed[index]
            key = variables_of(rule.body) if chase == "oblivious" else rule.frontier
            values = [now.get(binding[variable], _tree(binding[variable])) for variable in key]
            for variable in rule.existentials:
                constant = separation.settled.get(((ids[rule], variable), *values))
                now[binding[variable]] = constant and _tree(constant)
                found |= constant is not None
        return found

    settles(certificate.lead_in)
    starts = list({term for atom in certificate.loop_start for term in atom.terms})
    laps: dict[tuple[Tree, ...], bool] = {}
    while (state := tuple(now.get(term, _tree(term)) for term in starts)) not in laps:
        laps[state] = settles(certificate.loop)
        now |= {old: now.get(new, _tree(new)) for old, new in certificate.pump.items()}
    return not any(list(laps.values())[list(laps).index(state) :])


def _standing_for(null: Tree, separation: Separation) -> Tree:
    assert isinstance(null, tuple)
    if null[0] in separation.merged:
        return GIVEN, object()
    if null in separation.settled:
        return _tree(separation.settled[null])
    may_be_constants = all(_is_given(part) or not isinstance(part, tuple) for part in null[1:])
    if separation.settled and may_be_constants and not all(map(_constant, null[1:])):
        raise InvalidCertificate("it is not known whether a null is settled")
    return null


def _tested(rule: Rule, chase: Chase) -> tuple[Atom, ...]:
    """The atoms of which more matches, or other values, can keep the rule from firing."""
    body = rule.body if rule.conditions or rule.computed else ()
    return rule.negated + body + (rule.head if chase == "restricted" else ())


def _feeding(rules: Collection[Rule], atoms: Sequence[Atom]) -> set[Predicate]:
    sources: dict[Predicate, list[Atom]] = {}
    for rule in rules:
        for atom in rule.head:
            sources.setdefault(atom.predicate, []).extend(rule.body)
    found, stack = set(), list(atoms)
    while stack:
        found.add(predicate := stack.pop().predicate)
        stack += sources.pop(predicate, ())
    return found


def _is_satisfied(rule: Rule, unknowns: Unknowns, rows: Instance) -> bool:
    if rule.computed or rule.choices or not rule.existentials:
        return False
    binding = {v: c for v in rule.frontier if (c := _constant(_filled(v, unknowns)))}
    return len(binding) == len(rule.frontier) and rows.holds(rule.head, binding)


class _Outlines:
    def __init__(self, separation: Separation, job: Job) -> None:
        self._job = job
        # Under None, those that have no constant in the column.
        self._having: dict[tuple[Predicate, int, Constant | None], list[Sequence[Tree]]] = {}
        for predicate, forms in separation.outlines:
            for column, constant in [(-1, None), *enumerate(map(_constant, forms))]:
                self._having.setdefault((predicate, column, constant), []).append(forms)

    def _candidates(self, atom: Atom, unknowns: Unknowns) -> list[Sequence[Tree]]:
        constants = enumerate(_constant(_filled(_tree(term), unknowns)) for term in atom.terms)
        choices = [[(n, c), (n, None)] for n, c in constants if c] or [[(-1, None)]]
        lists = ([self._having.get((atom.predicate, *key), []) for key in keys] for keys in choices)
        return [forms for found in min(lists, key=lambda f: sum(map(len, f))) for forms in found]

    def hold(self, atom: Atom, unknowns: Unknowns) -> bool:
        """Whether every atom that this one stands for is one that a single outline stands for."""
        tree = ("", *(_filled(_tree(term), unknowns) for term in atom.terms))
        return any(_covers(("", *forms), tree, {}) for forms in self._candidates(atom, unknowns))

    def matches(self, body: Sequence[Atom], unknowns: Unknowns) -> Iterator[Unknowns]:
        if not body:
            yield unknowns
            return
        for forms in self._candidates(body[0], unknowns):
            self._job.check()
            extended, fresh = dict(unknowns), _filled(("", *forms), {}, f"{len(body)} ")
            if _unify(("", *map(_tree, body[0].terms)), fresh, extended):
                yield from self.matches(body[1:], extended)


def _tree(term: Term) -> Tree:
    return (GIVEN, (term,)) if isinstance(term, Constant) else term


def _is_given(tree: Tree) -> bool:
    return isinstance(tree, tuple) and tree[0] == GIVEN


def _constant(tree: Tree) -> Constant | None:
    match tree:
        case (symbol, (Constant() as constant,)) if symbol == GIVEN:
            return constant
    return None


def _filled(tree: Tree, unknowns: Unknowns, prefix: str = "") -> Tree:
    """With a prefix, the other unknowns get new names."""
    if isinstance(tree, tuple):
        return (tree[0], *(_filled(part, unknowns, prefix) for part in tree[1:]))
    if tree in unknowns:
        return _filled(unknowns[tree], unknowns)
    return f"{prefix}{tree}" if prefix else tree


def _unify(one: Tree, other: Tree, unknowns: Unknowns) -> bool:
    one, other = _filled(one, unknowns), _filled(other, unknowns)
    if isinstance(one, tuple) and isinstance(other, tuple):
        parts = zip(one[1:], other[1:], strict=True)
        return one[0] == other[0] and all(_unify(*pair, unknowns) for pair in parts)
    unknown, value = (other, one) if isinstance(one, tuple) else (one, other)
    if unknown == value:
        return True
    if _filled(value, {unknown: ("",)}) != value:  # no value is a part of itself
        return False
    unknowns[unknown] = value
    return True


def _covers(general: Tree, special: Tree, unknowns: Unknowns) -> bool:
    if not isinstance(general, tuple):
        return unknowns.setdefault(general, special) == special
    if not isinstance(special, tuple) or general[0] != special[0]:
        return False
    return all(_covers(*pair, unknowns) for pair in zip(general[1:], special[1:], strict=True))

"""Checks that the EGDs never merge values which a certificate's outlines keep apart, on any lap.

The outlines hold the rows, and all that a rule derives from them on the way to an EGD, with each
value written as the separation says. So every run maps into them, whichever merges it makes, and
what an EGD equates in a run, it equates in them.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence

from chaseterm.analysis.certificates.checker import InvalidCertificate
from chaseterm.analysis.certificates.growth import replay_growth
from chaseterm.analysis.certificates.instance import Instance
from chaseterm.model.answers import Chase
from chaseterm.model.jobs import Job
from chaseterm.model.outcome import Certificate
from chaseterm.model.rules import Atom, Constant, Egd, Predicate, Rule, Term, Variable, variables_of
from chaseterm.model.separation import GIVEN, Origin, Separation, makings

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
    """`replay` must accept the certificate of the `listed` rules."""
    job = job or Job()
    read = [atom for egd in egds for atom in egd.body]
    delicate: set[Predicate] = set()
    if separation.is_ranked:
        if chase == "oblivious":
            raise InvalidCertificate("ranks are for nulls that are made from the frontier")
        read += (atom for firing in certificate.loop for atom in listed[firing.rule].head)
    else:
        fired = {listed[firing.rule] for firing in certificate.firings}
        delicate = _feeding(rules.values(), [a for rule in fired for a in _tested(rule, chase)])
    for id_, variable in separation.rewritten:
        if any(variable in atom.terms and atom.predicate in delicate for atom in rules[id_].head):
            raise InvalidCertificate(f"merging the nulls of rule {id_} may keep a rule from firing")
    if separation.aliases and (delicate or any(egd.has_unique_names for egd in egds)):
        raise InvalidCertificate("two constants are taken for one, and that may stop the chase")
    model = _Model(separation, _feeding(rules.values(), read), chase, job)
    model.check_rows([*certificate.database, *separation.rows])
    for id_, rule in rules.items():
        model.check_rule(id_, rule)
    met: set[Tree] = set()
    for egd in egds:
        for sides in model.unequal(egd):
            if not all(map(_is_given, sides)):
                raise InvalidCertificate("an EGD merges a null that is said to stay apart")
            if egd.merges_constants and separation.tables and (delicate or separation.is_ranked):
                raise InvalidCertificate("merging values of rows may keep a rule from firing")
            met.update(filter(_constant, sides))
    if len(met) > 1:
        raise InvalidCertificate("an EGD may equate two constants")
    replay_growth(rules, listed, certificate, separation, chase, job)


class _Model:
    def __init__(
        self, separation: Separation, watched: Collection[Predicate], chase: Chase, job: Job
    ) -> None:
        self._separation, self._watched, self._chase = separation, watched, chase
        self._outlines, self._rows = _Outlines(separation, job), Instance((), job)
        self._rows.add(self._named(separation.rows))
        self._skipped, self._particular = separation.skipped, separation.particular

    def _named(self, atoms: Collection[Atom]) -> tuple[Atom, ...]:
        return tuple(map(self._separation.named, atoms))

    def _require(self, atom: Atom, unknowns: Unknowns, source: str) -> None:
        if not self._outlines.hold(atom, unknowns):
            raise InvalidCertificate(f"no outline holds the `{atom.name}` of {source}")

    def check_rows(self, rows: Collection[Atom]) -> None:
        for row in self._named(rows):
            if row.predicate in self._watched:
                self._require(row, {}, "the database")

    def check_rule(self, id_: int, rule: Rule) -> None:
        if not any(atom.predicate in self._watched for atom in rule.head):
            return
        rule = rule._replace(body=self._named(rule.body), head=self._named(rule.head))
        key = variables_of(rule.body) if self._chase == "oblivious" else rule.frontier
        origins = [(id_, variable) for variable in rule.existentials]
        for match in self._outlines.matches(rule.body, {}):
            if self._chase == "restricted" and _is_satisfied(rule, match, self._rows):
                continue
            for unknowns in self._invented(origins, key, match):
                for atom in rule.head:  # a computed value stays unknown, and no outline holds that
                    if atom.predicate in self._watched:
                        self._require(atom, unknowns, f"rule {id_}")

    def _invented(
        self, origins: Sequence[Origin], key: tuple[Variable, ...], unknowns: Unknowns
    ) -> Iterator[Unknowns]:
        if not origins:
            yield unknowns
            return
        for extended in self._written(origins[0], key, unknowns):
            yield from self._invented(origins[1:], key, extended)

    def _written(
        self, origin: Origin, key: tuple[Variable, ...], unknowns: Unknowns
    ) -> Iterator[Unknowns]:
        """With a value for the origin's variable."""
        variable, origin = origin[1], self._separation.twins.get(origin, origin)
        if origin in self._separation.merged:
            yield {**unknowns, variable: (GIVEN, object())}
            return
        null = (origin, *(_filled(v, unknowns) for v in key))
        birth = (origin, *map(_top, null[1:]))
        if GIVEN in birth and origin in self._particular:
            raise InvalidCertificate("it is not known whether a null is settled")
        match self._separation.settled.get(birth):
            case None:
                if origin in self._skipped:
                    self._require(Atom(makings(origin, len(key)).name, key), unknowns, "a null")
                yield {**unknowns, variable: null}
            case Constant() as constant:
                yield {**unknowns, variable: _tree(constant)}
            case (place,):
                yield {**unknowns, variable: null[place]}
            case (place, further):
                parent = null[place]
                if not isinstance(parent, tuple) or _is_given(parent):
                    raise InvalidCertificate("a path leads through a constant")
                # These names are no rule's, and keep the outlines' own unknowns apart.
                parts = {Variable(f"{variable.name} {n}"): p for n, p in enumerate(parent[1:])}
                atom = Atom(makings(parent[0], len(parts)).name, tuple(parts))
                known: Unknowns = {**unknowns, variable: parent[further]}
                known.update(parts.items())
                yield from self._outlines.matches([atom], known, variable.name)

    def unequal(self, egd: Egd) -> Iterator[set[Tree]]:
        pairs = self._named([Atom("", pair) for pair in egd.equalities])
        for unknowns in self._outlines.matches(self._named(egd.body), {}):
            for pair in pairs:
                if len(sides := {_filled(_tree(term), unknowns) for term in pair.terms}) > 1:
                    yield sides


def _top(tree: Tree) -> object:
    if not isinstance(tree, tuple):
        raise InvalidCertificate("a null is made from a value of which nothing is known")
    return tree if _constant(tree) else tree[0]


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

    def matches(
        self, body: Sequence[Atom], unknowns: Unknowns, prefix: str = ""
    ) -> Iterator[Unknowns]:
        if not body:
            yield unknowns
            return
        for forms in self._candidates(body[0], unknowns):
            self._job.check()
            extended, fresh = dict(unknowns), _filled(("", *forms), {}, f"{len(body)} {prefix} ")
            if _unify(("", *map(_tree, body[0].terms)), fresh, extended):
                yield from self.matches(body[1:], extended, prefix)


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

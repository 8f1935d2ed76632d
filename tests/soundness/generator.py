"""Random cases, small enough that each finite chase finishes."""

from tests.soundness.dialects import DIALECTS
from tests.soundness.logic import SQL_NULL, Atom, Case, Rule, Value, strata, substituted, terms_of

CHASES = ("semi-oblivious", "restricted", "oblivious")
SOURCES = ("inline", "facts", "csv", "sqlite", "import", "snapshot")
# Far apart, so that none is taken for a slip of another.
_PREDICATES = ("emp", "boss", "unit", "road")
_TABLES = ("source", "blocked")  # no head has them
# The kinds of value that each engine's import can hold beyond doubt.
_IMPORTED = {
    "nemo": ("name", "string", "number"),
    "rulewerk": ("name",),
    "vadalog": ("string",),
    "vlog": ("name",),
}


def random_case(seed, rng, source=None, chase=None, assume=None):
    source = source or rng.choice(SOURCES)
    dialects = _IMPORTED if source == "import" else DIALECTS
    dialect = rng.choice([d for d in dialects if (d, source) != ("vlog", "inline")])
    chase = chase or rng.choice(CHASES)
    assume = assume or rng.choice(["any", "sources", "data"])
    maker, nulls = _Maker(rng, DIALECTS[dialect]), rng.choice([None, None, "equal", "distinct"])
    case = Case(seed, dialect, chase, assume, maker.rules(), (), source, (), nulls)
    if source == "inline" or (dialect != "vlog" and rng.random() < 0.2):
        case = case._replace(facts=maker.facts(case, maker.values))
    if source != "inline":
        case = case._replace(rows=maker.facts(case, storable(case, maker.values)))
    return case


def storable(case, values):
    """A table has `k` for both a name and a string. It means one that the rule file has."""
    if case.source == "import":
        return [value for value in values if value.kind in _IMPORTED[case.dialect]]
    if case.source == "facts":
        return values
    unguarded = [atom for rule in case.rules for atom in rule.body + rule.head]
    written = [*case.constants, *terms_of([*case.facts, *unguarded], Value)]
    by_text = {value.text: value for value in (*values, *written)}
    held = [by_text[value.text] for value in values]
    # In a CSV file, a lone empty field needs quotes, and is then no NULL but one value.
    has_nulls = case.source != "csv" or case.nulls != "distinct"
    return held + [SQL_NULL] * (len(held) // 2 if has_nulls else 0)


class _Maker:
    def __init__(self, rng, dialect):
        self.rng, self.dialect = rng, dialect
        first = rng.choice([value for value in dialect.spellings if value.text not in "bc"])
        alike = [v for v in dialect.spellings if v.text.strip("0") == first.text.strip("0")]
        self.constants = alike if rng.random() < 0.6 else [first, rng.choice([*dialect.spellings])]
        self.values = [*self.constants * 2, *(v for v in dialect.spellings if v.text in "bc")]
        self.constant_share = rng.choice([0, 0.1, 0.2])
        self.derived = _PREDICATES[: rng.randint(1, 4)]
        self.arities = {name: rng.choice([1, 2, 2, 3]) for name in _PREDICATES + _TABLES}
        self.most_atoms = rng.choice([1, 2])  # in a body

    def chance(self, share):
        return self.rng.random() < share

    def term(self, variables):
        return self.rng.choice(self.constants if self.chance(self.constant_share) else variables)

    def atoms(self, count, names, variables):
        chosen = self.rng.choices(names, k=count)
        return tuple(
            Atom(name, tuple(self.term(variables) for _ in range(self.arities[name])))
            for name in chosen
        )

    def rules(self):
        rng = self.rng
        rules = self.gated_loop() if self.chance(0.6) else [self.rule(is_looping=self.chance(0.7))]
        rules += [self.rule() for _ in range(rng.randint(0, max(4 - len(rules), 0)))]
        if self.dialect.egd and self.chance(0.2):
            rules += self.egds()
        for n in range(len(rules)):
            guarded = [*rules[:n], self.guarded(rules[n]), *rules[n + 1 :]]
            rules = guarded if strata(guarded) else rules
        rng.shuffle(rules)
        return self.widened(rules) if self.chance(0.2) else tuple(rules)

    def rule(self, is_looping=False):
        rng = self.rng
        names = [*self.derived, *self.derived, _TABLES[0]]
        body = self.atoms(rng.randint(1, self.most_atoms), names, ["x", "y", "u", "v"])
        invented = rng.choice([[], [], ["z"], ["z"], ["z", "n"]])
        variables = terms_of(body, str) + invented or ["z"]
        rule = Rule(body, self.atoms(rng.randint(1, 2), self.derived, variables))
        loops = rule.existentials and {a.name for a in body} & {a.name for a in rule.head}
        return self.rule(is_looping) if is_looping and not loops else rule

    def gated_loop(self):
        """An endless rule that some rows start, and others may stop, so that details matter."""
        rng, (member, link, between, _), table = self.rng, _PREDICATES, _TABLES[0]
        self.derived = _PREDICATES[:3]
        self.arities |= {member: 1, link: 2, between: 2, table: 2}

        def rule(body, *head):
            return Rule((body,), head)

        x, y, z = (Atom(member, (variable,)) for variable in "xyz")
        onward = Atom(link, ("x", "z"))
        loop, starts = rng.choice(
            [
                (rule(x, onward, z), [x, y]),
                (rule(Atom(link, ("y", "x")), onward), [Atom(link, ("x", "y"))]),
            ]
        )
        asked = rng.choice(["x", "y", *rng.choices(self.constants, k=2)])
        [start] = substituted([rng.choice(starts)], {"y": asked})
        gate = rng.choice([table, table, between])
        rules = [loop, rule(Atom(gate, ("x", asked)), start)]
        if gate == between or self.chance(0.3):
            fed = Atom(between, ("x", rng.choice("xyzz")))
            rules.append(rule(Atom(table, ("x", "y")), fed))
            if self.dialect.egd and self.chance(0.5):  # it merges a null on its way to the loop
                body = (Atom(between, ("x", "y")), Atom(rng.choice([table, between]), ("x", "u")))
                rules.append(Rule(body, equated=("y", rng.choice("xu"))))
        if self.chance(0.4):  # it satisfies the loop's head, if it comes in time
            body = Atom(rng.choice([table, between, between]), ("x", "y"))
            rules.append(rule(body, *(Atom(link, (v, v)) for v in rng.choice(["x", "y", "xy"]))))
        return rules

    def egds(self):
        """A key, or any two variables of a body."""
        names = [*self.derived, self.derived[-1], _TABLES[0]]
        body = self.atoms(self.rng.randint(1, 2), names, ["x", "y", "u"])
        name, terms = body[0]
        if self.chance(0.5):
            keyed = (Atom(name, (*terms[:-1], last)) for last in ("v", "n"))
            return [Rule(tuple(keyed), equated=("v", "n"))]
        bound = terms_of(body, str)
        return [Rule(body, equated=tuple(self.rng.sample(bound, 2)))] if len(bound) > 1 else []

    def guarded(self, rule):
        rng, bound = self.rng, terms_of(rule.body, str)
        if rule.equated or not bound:
            return rule
        if self.dialect.negation and self.chance(0.25):
            negated = self.atoms(1, [*self.derived, *_TABLES], bound)
            rule = rule._replace(negated=negated)
        if self.dialect.operators and self.chance(0.12):
            sides = rng.choice(bound), rng.choice([*bound, rng.choice(self.constants)])
            rule = rule._replace(comparisons=(Atom(rng.choice(self.dialect.operators), sides),))
        return rule

    def widened(self, rules):
        """One predicate gets 7 to 12 columns. Rules copy the new ones, with a change or two."""
        rng, wide = self.rng, self.rng.choice(rules).body[0].name
        arity = rng.randint(7, 12)
        added, order = arity - self.arities[wide], rng.sample(range(arity), arity)

        def widen(atom, filler):
            if atom.name != wide:
                return atom
            filler = list(filler)
            if self.chance(0.4):  # the first three alone, or the rows are too many to chase
                one, other = rng.sample(range(3), 2)
                filler[one], filler[other] = filler[other], filler[rng.choice([one, other])]
            terms = (*atom.terms, *filler)
            return Atom(wide, tuple(terms[column] for column in order))

        def widen_rule(rule):
            body = tuple(widen(atom, (f"w{n}" for n in range(added))) for atom in rule.body)
            bound = terms_of(body, str) or self.constants
            filler = [f"w{n}" if f"w{n}" in bound else bound[n % len(bound)] for n in range(added)]
            head, negated = (tuple(widen(a, filler) for a in s) for s in (rule.head, rule.negated))
            return rule._replace(body=body, head=head, negated=negated)

        return tuple(map(widen_rule, rules))

    def facts(self, case, values):
        """Half of them are made to fit a body, with now and then a value that only looks right."""
        rng, facts = self.rng, []
        for _ in range(rng.randint(1, 4)):
            rule = rng.choice(case.rules)
            name, terms = rng.choice(rule.body if self.chance(0.7) else rule.atoms)
            some = rng.choices(values, k=rng.randint(2, 3))
            images = {t: t if t in values else rng.choice(some) for t in terms}
            fits = self.chance(0.5)
            row = (images[t] if fits and self.chance(0.9) else rng.choice(some) for t in terms)
            facts.append(Atom(name, tuple(row)))
        return tuple(dict.fromkeys(facts))

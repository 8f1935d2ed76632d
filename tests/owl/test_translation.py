"""Axioms mean what OWL says, and give the verdicts that they should."""

import random
from itertools import product

import pytest

from chaseterm.model.rules import Constant, Helper, variables_of
from tests.owl import PARENTS, check, functional, parts_of

DOMAIN = range(3)
INDIVIDUALS = {"a": 0, "b": 1}
OWL = "http://www.w3.org/2002/07/owl#"


def random_class(rng, depth):
    """Its text, and a function from a world to its members."""
    name, role, is_inverse = rng.choice("AB"), rng.choice("rs"), rng.random() < 0.25
    spelt = f"ObjectInverseOf(:{role})" if is_inverse else f":{role}"
    individual = rng.choice("ab")

    def values(world, x):
        return {y for y in DOMAIN if ((y, x) if is_inverse else (x, y)) in world[role]}

    def those(test):
        return lambda world: {x for x in DOMAIN if test(world, x)}

    if depth == 0 or rng.random() < 0.15:
        others = [
            ("owl:Thing", lambda _: {*DOMAIN}),
            ("owl:Nothing", lambda _: set()),
            (f"ObjectOneOf(:{individual})", lambda _: {INDIVIDUALS[individual]}),
            ("ObjectOneOf(:a :b)", lambda _: {0, 1}),
            (f"ObjectHasSelf({spelt})", those(lambda w, x: x in values(w, x))),
            (
                f"ObjectHasValue({spelt} :{individual})",
                those(lambda w, x: INDIVIDUALS[individual] in values(w, x)),
            ),
        ]
        named = f":{name}", lambda world: {x for (x,) in world[name]}
        return named if rng.random() < 0.65 else rng.choice(others)
    (one, first), (other, second) = (random_class(rng, depth - 1) for _ in range(2))
    n = rng.randrange(3)

    def counting(test):
        return those(lambda w, x: test(len(values(w, x) & first(w))))

    return rng.choice(
        [
            (f"ObjectIntersectionOf({one} {other})", lambda w: first(w) & second(w)),
            (f"ObjectUnionOf({one} {other})", lambda w: first(w) | second(w)),
            (f"ObjectComplementOf({one})", lambda w: {*DOMAIN} - first(w)),
            (f"ObjectSomeValuesFrom({spelt} {one})", counting(bool)),
            (f"ObjectAllValuesFrom({spelt} {one})", those(lambda w, x: values(w, x) <= first(w))),
            (f"ObjectMinCardinality({n} {spelt} {one})", counting(n.__le__)),
            (f"ObjectMaxCardinality({n} {spelt} {one})", counting(n.__ge__)),
            (f"ObjectExactCardinality({n} {spelt} {one})", counting(n.__eq__)),
        ]
    )


def value_of(term, binding):
    return INDIVIDUALS[term.text[-1]] if isinstance(term, Constant) else binding[term]


def matches(atoms, world, binding):
    if not atoms:
        yield binding
        return
    (name, terms), free = atoms[0], [v for v in variables_of(atoms[:1]) if v not in binding]
    rows = world[name if name in world else name.rpartition("#")[2]]
    for values in product(DOMAIN, repeat=len(free)):
        wider = binding | dict(zip(free, values, strict=True))
        if tuple(value_of(term, wider) for term in terms) in rows:
            yield from matches(atoms[1:], world, wider)


def holds(clause, world):
    body, alternatives, equalities, _ = clause
    return all(
        any(value_of(one, found) == value_of(other, found) for one, other in equalities)
        or any(True for atoms in alternatives for _ in matches(atoms, world, found))
        for found in matches(body, world, {})
    )


def clauses_of(text):
    """Each as a body, alternatives, equalities and conditions."""
    parts = [part for part in parts_of(text) if part.original]
    clauses = [(rule.body, (), (), rule.conditions) for rule in parts[0].original.constraints()]
    for part in parts:
        if rule := part.rule:
            clauses.append((rule.body, rule.alternatives, (), rule.conditions))
        elif part.egd:
            clauses.append((part.egd.body, (), part.egd.equalities, part.premise.conditions))
        elif part.facts:
            clauses.append(((), [part.facts], (), ()))
    return clauses


def random_world(rng):
    density, pairs = rng.choice([0.2, 0.5, 0.8]), list(product(DOMAIN, repeat=2))
    world = {name: {(x,) for x in DOMAIN if rng.random() < 0.5} for name in "AB"}
    world |= {role: {pair for pair in pairs if rng.random() < density} for role in "rs"}
    world |= {"Thing": {(x,) for x in DOMAIN}, "NamedIndividual": {(0,), (1,)}}
    return world | {"differentFrom": {(x, y) for x, y in pairs if x < y}}


def test_clauses_have_the_models_of_their_axiom():
    """Those without conditions follow from it, and it follows from all with none."""
    rng, outcomes = random.Random(1), []
    subsets = [{(x,) for x in DOMAIN if bits >> x & 1} for bits in range(8)]
    for _ in range(250):
        (sub, inside), (sup, outside) = (random_class(rng, rng.choice([1, 2, 2, 3])) for _ in "ab")
        clauses = clauses_of(functional(axiom := f"SubClassOf({sub} {sup})"))
        atoms = [a for body, heads, _, _ in clauses for side in (body, *heads) for a in side]
        helpers = list(
            {atom.name for atom in atoms if isinstance(atom.name, Helper) and not atom.terms[1:]}
        )
        for world in (random_world(rng) for _ in range(4 * (len(helpers) < 3))):
            is_model = inside(world) <= outside(world)
            wanted = [own for own in clauses if not (is_model and own[3])]
            guesses = product(subsets, repeat=len(helpers))
            worlds = (world | dict(zip(helpers, guess, strict=True)) for guess in guesses)
            assert any(all(holds(c, w) for c in wanted) for w in worlds) == is_model, axiom
            outcomes.append(is_model)
    assert min(outcomes.count(True), outcomes.count(False)) > 200


def some(role, filler):
    return f"ObjectSomeValuesFrom(:{role} {filler})"


def swrl(body, head):
    text = f"DLSafeRule(Body({body}) Head({head}))"
    return (
        text.replace("?x", "Variable(:x)")
        .replace("?y", "Variable(:y)")
        .replace("?z", "Variable(:z)")
    )


STOPS, ENDLESS, OPEN = "terminates", "does-not-terminate", "unknown"
A_HAS_B = f"SubClassOf(:A {some('r', ':B')})"
COUNTS = 'DataPropertyAtom(:n ?x ?y) BuiltInAtom(swrlb:add ?z ?y "1"^^xsd:integer)'
WIDE = f"ObjectUnionOf(:B {' '.join(f':C{n}' for n in range(40))})"
VERDICTS = {
    "a range closes the cycle": (ENDLESS, A_HAS_B, "ObjectPropertyRange(:r :A)"),
    "a domain does not": (STOPS, A_HAS_B, "ObjectPropertyDomain(:r :A)"),
    "unless by an inverse": (
        ENDLESS,
        A_HAS_B,
        "InverseObjectProperties(:r :s) ObjectPropertyDomain(:s :A)",
    ),
    "only": (ENDLESS, A_HAS_B, "SubClassOf(:A ObjectAllValuesFrom(:r :A))"),
    "only, of what is invented": (
        ENDLESS,
        "SubClassOf(:A ObjectSomeValuesFrom(:r",
        f"ObjectIntersectionOf({some('s', ':B')} ObjectAllValuesFrom(:s :A))))",
    ),
    "the frontier is the member alone": (STOPS, f"SubClassOf({some('r', ':B')} {some('r', ':B')})"),
    "one direction of an equivalence": (ENDLESS, f"EquivalentClasses(:A {some('r', ':A')})"),
    "the other direction": (STOPS, f"SubClassOf({some('r', ':A')} :A)"),
    "what is invented is a Thing": (ENDLESS, f"SubClassOf(owl:Thing {some('r', ':B')})"),
    "a Thing by a later rule of an axiom": (
        ENDLESS,
        "SubClassOf(owl:Thing :A)",
        f"EquivalentClasses(:A ObjectIntersectionOf(:C {some('r', ':B')}))",
    ),
    "a literal is not": (STOPS, "SubClassOf(owl:Thing DataSomeValuesFrom(:d xsd:string))"),
    "nor are two": (STOPS, "SubClassOf(owl:Thing DataMinCardinality(2 :d))"),
    "the top property": (ENDLESS, A_HAS_B, "ObjectPropertyDomain(owl:topObjectProperty :A)"),
    "a reflexive property": (
        ENDLESS,
        A_HAS_B,
        "ReflexiveObjectProperty(:s) ObjectPropertyDomain(:s :A)",
    ),
    "min 0": (STOPS, "SubClassOf(:A ObjectMinCardinality(0 :r :A))"),
    "min 3": (ENDLESS, "SubClassOf(:A ObjectMinCardinality(3 :r :A))"),
    "a value": (STOPS, "SubClassOf(:A ObjectHasValue(:r :a)) ObjectPropertyRange(:r :A)"),
    "a branch that stops": (OPEN, f"SubClassOf(:A ObjectUnionOf(:B {some('r', ':A')}))"),
    "only on the left": (OPEN, "SubClassOf(ObjectAllValuesFrom(:r :A) :B)"),
    "not on the left": (OPEN, f"SubClassOf(ObjectComplementOf({some('r', ':A')}) :B)"),
    "max on the left": (OPEN, "SubClassOf(ObjectMaxCardinality(1 :r) :B)"),
    "min on the left": (
        OPEN,
        "SubClassOf(:A ObjectMinCardinality(2 :r :B)) SubClassOf(:B ObjectMinCardinality(2 :s))",
        "SubClassOf(ObjectMinCardinality(2 :s) :A)",
    ),
    "an enumeration may close it": (OPEN, PARENTS, "SubClassOf(:Person ObjectOneOf(:a :b))"),
    "a key elsewhere": (ENDLESS, PARENTS, "FunctionalObjectProperty(:s)"),
    "a test of a literal": (
        OPEN,
        A_HAS_B,
        "SubClassOf(:B DataSomeValuesFrom(:d xsd:int))",
        "SubClassOf(DataSomeValuesFrom(:d xsd:long) :A)",
    ),
    "a decimal that is an integer": (
        ENDLESS,
        A_HAS_B,
        'SubClassOf(:B DataHasValue(:d "5.0"^^xsd:decimal))',
        'SubClassOf(DataHasValue(:d "05"^^xsd:int) :A)',
    ),
    "wide unions": (
        ENDLESS,
        A_HAS_B,
        f"SubClassOf(ObjectIntersectionOf({WIDE} {WIDE.replace(':C', ':D')}) :A)",
    ),
    "SWRL does not see what is invented": (
        STOPS,
        A_HAS_B,
        swrl("ClassAtom(:B ?x)", "ClassAtom(:A ?x)"),
    ),
    "SWRL counts": (ENDLESS, swrl(COUNTS, "DataPropertyAtom(:n ?x ?z)")),
    "SWRL counts to ten": (
        STOPS,
        swrl(
            f'{COUNTS} BuiltInAtom(swrlb:lessThan ?y "10"^^xsd:int)', "DataPropertyAtom(:n ?x ?z)"
        ),
    ),
    "SWRL makes individuals": (
        OPEN,
        swrl("ClassAtom(:A ?x) BuiltInAtom(<urn:x#makeOWLThing> ?y ?x)", "ClassAtom(:A ?y)"),
    ),
}


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("case", VERDICTS)
def test_verdict(case, tmp_path):
    verdict, *axioms = VERDICTS[case]
    report = check(tmp_path, functional(*axioms))
    assert (report.verdict, report.exit_code != 2) == (verdict, True), report.summary
    names = (fact.rpartition("(")[0] for fact in report.witness.facts) if report.witness else ()
    assert all(name.startswith(('"urn:o#', f'"{OWL}')) for name in names)


@pytest.mark.parametrize(
    ("verdict", "facts"),
    [
        (STOPS, "ClassAssertion(:C :a)"),
        (ENDLESS, f"ClassAssertion({some('r', ':Person')} :a)"),
        (ENDLESS, "ClassAssertion(:C _:x) ClassAssertion(:D _:x)"),
        (STOPS, "ClassAssertion(:C :a) ClassAssertion(:D :b)"),
        (OPEN, "ClassAssertion(:C :a) ClassAssertion(:D :b) SameIndividual(:a :b)"),
        (ENDLESS, "Declaration(NamedIndividual(:a)) SubClassOf(owl:Thing :Person)"),
        (ENDLESS, "ClassAssertion(:C :a) " + swrl("ClassAtom(:C ?x)", "ClassAtom(:D ?x)")),
        (STOPS, "ClassAssertion(:C _:x) " + swrl("ClassAtom(:C ?x)", "ClassAtom(:D ?x)")),
    ],
)
def test_verdict_on_assertions(verdict, facts, tmp_path, impatient):
    text = functional(PARENTS, "SubClassOf(ObjectIntersectionOf(:C :D) :Person)", facts)
    assert check(tmp_path, text, assume="data").verdict == verdict


def test_one_value_does_not_satisfy_min_2(tmp_path):
    axioms = [
        "SubClassOf(:A ObjectMinCardinality(COUNT :r :A))",
        "SubClassOf(:A ObjectHasSelf(:r))",
    ]
    one, two = (functional(*axioms).replace("COUNT", count) for count in "12")
    assert check(tmp_path, one, chase="restricted").verdict == STOPS
    assert check(tmp_path, two, chase="restricted").verdict == ENDLESS

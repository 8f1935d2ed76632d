import random

import pytest

from chaseterm.analysis.certificates import replay
from chaseterm.analysis.engine import Engine
from chaseterm.analysis.setting import Setting
from chaseterm.data.sources import facts_source
from chaseterm.model.jobs import Job
from chaseterm.model.templates import compact
from tests.support import brute_force
from tests.support.reading import read_rules


def setting_for(chase, assumes, facts):
    source = facts_source(facts, "facts")

    def rows(predicate, patterns):
        if patterns is None:
            return source.shapes(predicate, (), Job())
        return source.matching(predicate, patterns, Job())

    return Setting(chase, assumes, own_rows=rows if facts else None)


def engine_for(rules, chase="semi-oblivious"):
    numbered = rules if isinstance(rules, dict) else dict(enumerate(rules, 1))
    return Engine({n: compact(r) for n, r in numbered.items()}, chase == "oblivious")


def database(rules, assumes, facts):
    if assumes == "any":
        return brute_force.critical_instance(rules)
    heads = {atom.predicate for rule in rules for atom in rule.head}
    sources = set(brute_force.predicates_of(rules)) - heads if assumes == "sources" else ()
    return [*facts, *brute_force.critical_instance(rules, sources)]


@pytest.mark.parametrize("chase", ["semi-oblivious", "oblivious"])
@pytest.mark.parametrize("assumes", ["any", "sources", "data"])
def test_linear_verdicts_and_witnesses_hold_against_a_brute_force_chase(chase, assumes):
    rng = random.Random(chase + assumes)
    endless = 0
    for _ in range(120):
        rules = brute_force.random_rules(rng, max_body=1)
        facts = brute_force.random_facts(rng, rules, rng.randrange(3))
        assessment = engine_for(rules, chase).assess(setting_for(chase, assumes, facts))
        bounds = {"max_atoms": 3000} if assessment.verdict == "terminates" else {"max_atoms": 150}
        run = brute_force.chase(rules, database(rules, assumes, facts), chase, **bounds)
        assert assessment.verdict == ("terminates" if run.finished else "does-not-terminate"), rules
        for finding in assessment.findings:
            endless += 1
            for id_ in finding.rules:
                assert id_ in finding.cycle_through(id_).rules
            cycle = finding.cycle_through(min(finding.inventors))
            witness = finding.witness(cycle)
            used = [rules[id_ - 1] for id_ in witness.rules]
            assert not brute_force.chase(used, witness.facts, chase, 30, 100).finished
            replay(*finding.certificate(cycle, chase), chase)
    assert endless > 20


def summary(engine, setting):
    assessment = engine.assess(setting)
    findings = []
    for finding in assessment.findings:
        cycles = [finding.cycle_through(id_) for id_ in sorted(finding.rules)]
        witness = finding.witness(cycles[0])
        findings.append(
            (
                finding.kind,
                finding.known,
                sorted(finding.inventors),
                cycles,
                witness and witness[:4],
            )
        )
    graph = assessment.graph
    return (
        assessment._replace(findings=sorted(map(repr, findings)), graph=None),
        graph and (set(graph.states), graph.edge_counts()),
        engine.positions.edge_counts(),
        set(engine.positions.states),
    )


@pytest.mark.parametrize("seed", range(24))
def test_any_edit_sequence_ends_as_a_fresh_analysis(seed):
    rng = random.Random(seed)
    constants = ("k", "m") if seed % 2 else ()
    pool = []
    while len(pool) < 10:
        pool = brute_force.random_rules(rng, 16, 2 if seed % 4 == 3 else 1, 4, constants)
    facts = brute_force.random_facts(rng, pool, rng.randrange(3))
    setting = setting_for("semi-oblivious", ("any", "sources", "data")[seed % 3], facts)
    engine, rules = engine_for([]), {}
    for step in range(1, 50):
        removed = rng.sample(sorted(rules), min(len(rules), rng.randrange(1 + len(rules) // 2)))
        added = {3 * step + n: rng.choice(pool) for n in range(rng.randrange(3))}
        edit = removed, [(id_, compact(rule)) for id_, rule in added.items()]
        if rng.random() < 0.2:
            with engine.trial(*edit):
                engine.assess(setting)
        else:
            engine.apply(*edit)
            rules = {id_: rule for id_, rule in rules.items() if id_ not in removed} | added
        if rng.random() < 0.8:
            assert summary(engine, setting) == summary(engine_for(rules), setting)


def test_an_edit_that_cannot_matter_searches_nothing():
    engine = engine_for(read_rules("R(x,y) -> R(y,z). A(x) -> B(x). B(x) -> R(x,x)."))
    engine.assess(Setting())
    components = engine.positions.components
    version = components.version
    engine.apply([2], [(4, compact(read_rules("A(y) -> B(y).")[0]))])
    assert set(engine.assess(Setting()).blamed) == {1}
    assert (engine.positions.components, components.version) == (components, version)


def wide(*changes, arity=30):
    terms = [f"?x{n}" for n in range(arity)]
    for place, term in changes:
        terms[place] = term
    return f"R({', '.join(terms)})"


SWAPS = [f"{wide()} -> {wide((n, f'?x{n + 1}'), (n + 1, f'?x{n}'))} ." for n in range(29)]
INVENT = f"{wide()} -> {wide((0, '?x1'), (1, '?z'))} ."
K, M = '"k"', '"m"'
WIDE_CASES = {
    "swaps": ([*SWAPS, INVENT], "does-not-terminate"),
    "swaps and a test": (
        [*SWAPS, f"{wide((1, '?x0'))} -> {wide((1, '?x0'), (2, '?z'))} ."],
        "does-not-terminate",
    ),
    "swaps and constants": (
        [*SWAPS, INVENT, f"{wide((0, K))} -> {wide((0, M))} ."],
        "does-not-terminate",
    ),
    "a constant a column": (
        [f"{wide((n, K))} -> {wide((n, K), (0, '?x1'), (1, '?z'))} ." for n in range(2, 30)],
        "does-not-terminate",
    ),
    "a constant that is used up": (
        [f"{wide((9, K))} -> {wide((9, M), (0, '?x1'), (1, '?z'))} ."],
        "terminates",
    ),
}


@pytest.mark.parametrize("name", WIDE_CASES)
def test_wide_rules_are_decided_without_enumerating_shapes(name):
    lines, verdict = WIDE_CASES[name]
    assessment = engine_for(read_rules("\n".join(lines))).assess(Setting())
    assert assessment.verdict == verdict
    assert not assessment.graph or len(assessment.graph.states) < 5000

"""Typical rules with keys, held against the naive chase: `python -m tests.soundness.keys 900`."""

import argparse
import random
import sys
from collections import Counter
from itertools import product

from chaseterm.api.certifying import certificate_of
from chaseterm.api.checking import run_check
from chaseterm.model.choices import Choices
from chaseterm.model.jobs import Job
from chaseterm.workspace.loading import rule_set_of_text
from chaseterm.workspace.options import Options
from tests.soundness.generator import CHASES
from tests.soundness.logic import Atom, Case, Rule, Value, terms_of
from tests.soundness.oracle import objection

SETTINGS = list(product(CHASES, ("any", "sources", "data")))
_DERIVED, _SOURCES = ("emp", "boss", "unit", "road"), ("source", "table")
_VALUES = [Value("name", text) for text in "abcde"]


def keyed_case(seed):
    """Two to five rules, one of them inventing on a loop; one or two keys; and a few rows."""
    rng = random.Random(seed)
    arities = {name: rng.choice([1, 2, 2, 3]) for name in _DERIVED + _SOURCES} | {"boss": 2}

    def atom(names, variables):
        name = rng.choice(names)
        repeats = rng.random() < 0.1 or len(variables) < arities[name]
        pick = rng.choices if repeats else rng.sample
        terms = pick(variables, k=arities[name])
        return Atom(name, tuple(_VALUES[0] if rng.random() < 0.02 else t for t in terms))

    def rule(names):
        body = tuple(atom(names, ["x", "y", "u"]) for _ in range(rng.choice([1, 1, 2])))
        variables = terms_of(body, str) + rng.choice([[], ["z"], ["z"], ["z", "n"]]) or ["z"]
        return Rule(body, tuple(atom(_DERIVED, variables) for _ in range(rng.choice([1, 1, 2]))))

    def key(name):
        columns = range(arities[name])
        kept = rng.choice([[0], [0], [0], columns[:-1], columns[-1:]])
        one, other = ([f"k{n}" if n in kept else f"{v}{n}" for n in columns] for v in "vw")
        body = Atom(name, tuple(one)), Atom(name, tuple(other))
        return [Rule(body, equated=(v, w)) for v, w in zip(one, other, strict=True) if v != w]

    rules = [rule(_SOURCES), *(rule(_DERIVED) for _ in range(rng.randint(1, 4)))]
    while not _feeds_itself(rules):
        rules[rng.randrange(1, len(rules))] = rule(_DERIVED)
    names = sorted({atom.name for rule in rules for atom in rule.atoms})
    wide = [name for name in names if arities[name] > 1] or ["boss"]
    keyed = rng.sample(wide, min(len(wide), rng.choice([1, 1, 2])))
    facts = {}
    for name in rng.choices([*names, rules[0].body[0].name], k=rng.randint(1, 4)):
        facts[name] = Atom(name, tuple(rng.choices(_VALUES, k=arities[name])))
    rules += [egd for name in keyed for egd in key(name)]
    chase, assume = SETTINGS[seed % len(SETTINGS)]
    known = () if assume == "any" else tuple(facts.values())
    return Case(seed, "tgd", chase, assume, tuple(rules), known, "inline", (), None)


def ontology_case(seed):
    """As a description logic has them: classes, and roles that are functional or inverses."""
    rng = random.Random(seed)
    classes, roles = "ABC"[: rng.randint(2, 3)], "rst"[: rng.randint(2, 3)]

    def member(term):
        return Atom(rng.choice(classes), (term,))

    def link(one, other, role=None, inverts=0.25):
        terms = (other, one) if rng.random() < inverts else (one, other)
        return Atom(role or rng.choice(roles), terms)

    def some():
        return Rule((member("x"),), (link("x", "z"), member("z"))[: rng.choice([1, 2, 2, 2])])

    def at_most_one():
        role, inverts = rng.choice(roles), rng.random() < 0.3
        body = link("x", "v", role, inverts), link("x", "w", role, inverts)
        guard = rng.choice([(), (), (), (member("x"),), (member("v"), member("w"))])
        return Rule(body + guard, equated=("v", "w"))

    def axiom():
        role, value = rng.choice(roles), rng.choice(_VALUES[:2])
        return rng.choice(
            [
                *(some() for _ in range(4)),
                Rule((member("x"),), (member("x"),)),
                Rule((link("x", "y"),), (member("y"),)),
                Rule((link("x", "y"),), (link("x", "y", inverts=0.6),)),
                Rule((link("x", "y"), member("y")), (member("x"),)),
                Rule((link("x", "y", role, 0), link("y", "u", role, 0)), (link("x", "u", role),)),
                Rule((link("x", "y"), link("y", "u")), (link("x", "u"),)),
                Rule((member("x"),), (link("x", value),)),
                Rule((member("x"),), (member("x"), member("x")), choices=(1, 1)),
                Rule((member("x"),), (member("x"), link("x", "z"), member("z")), choices=(1, 2)),
            ]
        )

    rules = [Rule((Atom("source", ("x",)),), (member("x"),)), some()]
    rules += [axiom() for _ in range(rng.randint(1, 4))]
    while not _feeds_itself(rules):
        rules[rng.randrange(1, len(rules))] = some()
    rules += [at_most_one() for _ in range(rng.randint(1, 3))]
    facts = [Atom("source", (_VALUES[0],))]
    facts += [link(*rng.choices(_VALUES[:3], k=2)) for _ in range(rng.randint(0, 2))]
    chase, assume = SETTINGS[seed % len(SETTINGS)]
    known = () if assume == "any" else tuple(dict.fromkeys(facts))
    return Case(seed, "tgd", chase, assume, tuple(rules), known, "inline", (), None)


def _feeds_itself(rules):
    for inventor in (rule for rule in rules if rule.existentials):
        fed = {atom.name for atom in inventor.head}
        for rule in rules * len(rules):
            fed |= {a.name for a in rule.head if any(b.name in fed for b in rule.body)}
        if any(atom.name in fed for atom in inventor.body):
            return True
    return False


def text_of(case):
    def atoms(listed):
        def term(t):
            return f"?{t}" if isinstance(t, str) else f'"{t.text}"'

        return ", ".join(f"{name}({', '.join(map(term, terms))})" for name, terms in listed)

    def head(rule):
        if rule.equated:
            return "?{} = ?{}".format(*rule.equated)
        return " | ".join(map(atoms, rule.alternatives))

    lines = [f"{atoms(rule.body)} -> {head(rule)}" for rule in case.rules]
    return "".join(f"{line} .\n" for line in lines + [atoms([fact]) for fact in case.facts])


def judged(case):
    """The report, with its certificate replayed, and what is wrong with it."""
    options = Options(Choices(case.chase, None, case.assume), budget=20)
    checked = run_check(lambda: rule_set_of_text(text_of(case), options), options, Job(), False)
    report = checked.report
    assert report.exit_code != 2, report.summary
    assert bool(certificate_of(checked.rule_set)) == (report.verdict == "does-not-terminate")
    return report, objection(case, report.verdict, report.witness.facts if report.witness else ())


def main():
    parser = argparse.ArgumentParser("python -m tests.soundness.keys", description=__doc__)
    parser.add_argument("count", type=int, help="of cases")
    parser.add_argument("first", type=int, nargs="?", default=0, help="the first seed")
    parser.add_argument("--ontologies", action="store_true", help="classes and roles, as in OWL")
    args = parser.parse_args()
    answers, faults = {setting: Counter() for setting in SETTINGS}, 0
    make = ontology_case if args.ontologies else keyed_case
    for case in map(make, range(args.first, args.first + args.count)):
        report, fault = judged(case)
        answers[case.chase, case.assume][report.verdict] += 1
        if fault:
            faults += 1
            print(f"seed {case.seed}: a false {report.verdict}: {fault}\n{text_of(case)}")
    for setting, counts in [*answers.items(), (["all"], sum(answers.values(), Counter()))]:
        print(f"{' '.join(setting):24}", *(f"{n:5} {name}" for name, n in sorted(counts.items())))
    print(f"{faults} faults")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())

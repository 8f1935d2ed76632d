"""Asks the costly criteria alone, and checks the evidence that comes with every divergence."""

from typing import NamedTuple

from chaseterm.analysis.certificates import replay
from chaseterm.analysis.decide import decide
from chaseterm.analysis.evidence import Evidence
from chaseterm.analysis.graph.rule_index import RuleIndex
from chaseterm.analysis.questions import Wish
from chaseterm.analysis.result import Result
from chaseterm.analysis.setting import Setting
from chaseterm.data.sources import facts_source
from chaseterm.model.jobs import Job
from chaseterm.model.outcome import Divergence, Start
from chaseterm.model.rules import Predicate
from chaseterm.model.templates import compact, expand
from tests.support.reading import read_facts, read_rules

ANY = Start()


class Outcome(NamedTuple):
    verdict: str
    method: str
    reason: str
    other_chase: str
    divergence: Divergence | None
    latent: Divergence | None
    known: bool


def ask(rules, chase="semi-oblivious", start=ANY, job=None, aside=False, **settings):
    rules = dict(enumerate(map(compact, read_rules(rules) if isinstance(rules, str) else rules)))
    setting = Setting(chase, start.assumes, **settings)
    features = RuleIndex(rules).features
    wish = Wish("restricted" if aside else chase, setting, (), features, skolem_diverges=aside)
    result = decide(rules, wish, start, job or Job())
    assessment = Evidence(setting, Result(), costly=result).assessment()
    proven = [finding for finding in assessment.findings if finding.kind == "proven"]
    latent = [finding for finding in result.findings if finding.kind == "latent"]
    assert bool(assessment.reason) == (assessment.verdict == "unknown")
    assert bool(proven) == (assessment.verdict == "does-not-terminate")
    for finding in proven + latent:
        check_evidence(list(map(expand, rules.values())), finding.divergence, chase)
    return Outcome(
        assessment.verdict,
        assessment.method,
        assessment.reason,
        assessment.other_chase,
        proven[0].divergence if proven else None,
        latent[0].divergence if latent else None,
        any(finding.known for finding in proven),
    )


def check_evidence(rules, divergence, chase):
    replay(rules, divergence.certificate, chase)
    assert divergence.witness == divergence.certificate.database
    cycle = divergence.cycle
    assert cycle[0].special
    assert {step.rule for step in cycle} <= set(divergence.blamed)
    for step, following in zip(cycle, cycle[1:] + cycle[:1], strict=True):
        rule = rules[step.rule]
        arrives = rule.body[step.body_atom].terms[step.body_position]
        leaves = rule.head[step.head_atom].terms[step.head_position]
        assert leaves in rule.existentials if step.special else leaves == arrives
        read = rules[following.rule].body[following.body_atom]
        assert rule.head[step.head_atom].predicate == read.predicate
        assert step.head_position == following.body_position


def on_facts(facts, unknown=(), sources=()):
    """Predicates are written `Name/arity`."""

    def predicates(names):
        return frozenset(Predicate(n.split("/")[0], int(n.split("/")[1])) for n in names)

    return Start(predicates(sources), tuple(read_facts(facts)), predicates(unknown))


def source_of(facts):
    return facts_source(facts, "rows")


def in_tables(facts):
    return Start(frozenset(), data=source_of(read_facts(facts)))

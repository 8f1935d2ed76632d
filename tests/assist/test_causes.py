"""The rules to change first: what is claimed of them is held against checks without them."""

import random
import re

import pytest

import chaseterm
from chaseterm.analysis.graph.bottlenecks import bottlenecks
from chaseterm.analysis.graph.digraph import Digraph, closure
from chaseterm.assist import cycle_choice, tangles
from chaseterm.assist.cycle_choice import choose_cycles
from chaseterm.assist.diagnostics import diagnostics_of
from chaseterm.generate.rules import RuleParameters, generate_rules
from chaseterm.generate.schema import Schema
from chaseterm.model.jobs import Job
from chaseterm.workspace.loading import rule_set_of_text
from chaseterm.workspace.options import Options
from tests.support.environment import corpus


def fan(spokes, hub="Hub"):
    """Each spoke invents, and all come back through the last rule."""
    rules = [f"{hub}(?x) -> has(?x, ?y), {hub}{n}(?y) .\n" for n in range(spokes)]
    rules += [f"{hub}{n}(?x) -> {hub}Part(?x) .\n" for n in range(spokes)]
    return "".join([*rules, f"{hub}Part(?x) -> {hub}(?x) .\n"])


def settled(text, **options):
    rule_set = rule_set_of_text(text, Options(**options))
    rule_set.settle(Job())
    return rule_set


def messages(rule_set):
    [listed] = diagnostics_of(rule_set).values()
    return [(found.place.line, found.message) for found in listed]


def checked_claims(lines, **options):
    """How many of the claims were exact, and how many were bounds."""
    rule_set = settled("".join(lines), **options)
    choice, line_of = choose_cycles(rule_set), lambda id_: rule_set.statements.locate(id_).line
    every = {choice.tangles[finding] for finding in rule_set.assessment().findings}
    own = {t: {line_of(id_) for f in t.findings for id_ in f.rules} for t in every}
    assert sum(tangle.size for tangle in every) == len(set().union(*own.values()))
    kinds = []
    for tangle, ranking in choice.rankings.items():
        rest = list(lines)
        for cause in ranking.causes:
            rest[line_of(cause.rule) - 1] = "\n"
            blamed = {blame.line for blame in chaseterm.check("".join(rest), **options).blamed}
            freed = len(own[tangle] - blamed)
            assert freed >= cause.freed if cause.at_least else freed == cause.freed, lines
            kinds.append(cause.at_least)
    return kinds.count(False), kinds.count(True)


@pytest.mark.parametrize("linear", [False, True])
def test_a_check_without_the_causes_frees_as_many_as_was_said(linear):
    counts = []
    for seed in range(14):
        parameters = RuleParameters(
            30, 6 if linear else 12, Schema(1, 3, seed), linear=linear, existential=0.25
        )
        counts.append(checked_claims(list(generate_rules(parameters))))
    exact, bounds = map(sum, zip(*counts, strict=True))
    assert exact > 3
    assert (bounds > 3) == linear


@pytest.mark.shared
@pytest.mark.parametrize("name", ["00082", "00282"])
def test_so_it_does_on_real_ontologies(name):
    lines = corpus("oxford", f"{name}.dlgp").read_text().splitlines(keepends=True)
    assert sum(checked_claims(lines, dialect="dlgp")) >= 3


def test_bottlenecks_are_the_edges_without_which_nodes_lose_the_hub():
    draw = random.Random(1)
    for _ in range(100):
        ring = draw.sample(range(12), 12)
        edges = list(zip(ring, ring[1:] + ring[:1], strict=True))
        edges += [(draw.randrange(12), draw.randrange(12)) for _ in range(draw.randrange(12))]

        def graph_without(left_out, edges=edges):
            graph = Digraph()
            graph.add_nodes(12)
            for label, edge in enumerate(edges):
                if label != left_out:
                    graph.add(*edge, label)
            return graph

        whole, expected = graph_without(None), {}
        for label in range(len(edges)):
            rest = graph_without(label)
            sides = (whole.out, closure(rest.out, [0])), (whole.into, closure(rest.into, [0]))
            lost = sum(len(own[n]) // 2 for own, kept in sides for n in range(12) if n not in kept)
            expected |= {label: lost} if lost else {}
        assert bottlenecks(whole, 0) == expected


def test_the_rule_to_change_first_leads_and_says_so():
    line, message = messages(settled(fan(3)))[0]
    assert line == 7
    assert message.endswith(
        "\nthe first to change in a tangle of 7 rules: without it, the whole tangle is gone"
    )


def test_a_later_cause_names_those_before_it():
    text = fan(3) + "Hub(?x) -> r(?x, ?y), Far(?y) .\nFar(?x) -> Hub(?x) .\n"
    said = [(line, message.splitlines()[-1]) for line, message in messages(settled(text))[:2]]
    assert said == [
        (
            7,
            "the first to change in a tangle of 9 rules: "
            "without it, 7 of the 9 rules are off the tangle's cycles",
        ),
        (
            8,
            "the second to change in a tangle of 9 rules: "
            "without it and line 7, the whole tangle is gone",
        ),
    ]


def test_a_tangle_of_linear_rules_does_not_speak_for_the_joins():
    text = fan(3) + "Hub(?x), Hub0(?x) -> Hub1(?x) .\nHubPart(?x), Key(?x) -> Hub(?x) ."
    [said] = (message for _, message in messages(settled(text)) if "first to change" in message)
    assert said.endswith("is gone (cycles outside the tangle may pass through its rules too)")


def test_a_lone_cycle_has_no_rule_to_change_first():
    found = messages(settled("A(x) -> R(x, y) .\nR(x, y) -> B(y) .\nB(x) -> A(x) ."))
    assert [line for line, message in found if "to change" not in message] == [1, 2, 3]


def test_causes_are_shown_under_the_caps_wherever_they_stand():
    report = chaseterm.check(fan(600) + fan(4, "Late"))
    assert len(report.blamed) == 1210
    assert [d.line for d in report.diagnostics if "first to change" in d.message] == [1201, 1210]
    assert "the rules to change first lead" in report.diagnostics[1].message


def test_a_keystroke_ranks_no_large_tangle_and_leaves_no_false_figure(monkeypatch):
    rule_set = settled("A(?x) -> B(?x) .\n" + fan(80))
    [before] = (message for _, message in messages(rule_set) if "first to change" in message)
    monkeypatch.setattr(tangles, "find_causes", None)
    document = rule_set.files[0].document
    rule_set.apply(document.edit(0, 1, "C"))
    assert messages(rule_set)[0] == (162, before)
    rule_set.apply(document.edit(0, 0, "Hub0(?x) -> Hub(?x) . "))
    line, message = messages(rule_set)[0]
    assert (line, message.splitlines()[-1]) == (
        162,
        "among the first to change in a tangle of 162 rules, as it was last ranked",
    )


def test_a_small_tangle_is_ranked_after_edits_as_in_a_fresh_check():
    draw = random.Random(2)
    lines = list(
        generate_rules(RuleParameters(45, 6, Schema(1, 3, 5), linear=True, existential=0.25))
    )
    rule_set, ranked = settled("".join(lines[:35])), 0
    for line in lines[35:]:
        document = rule_set.files[0].document
        start = draw.randrange(35)
        span = document.text.line_start(start), document.text.line_start(start + 1)
        rule_set.apply(document.edit(*span, line))
        rule_set.settle(Job())
        found = messages(rule_set)
        assert found == messages(settled(document.full_text()))
        ranked += any("to change" in message for _, message in found)
    assert ranked > 3


def test_past_the_effort_nothing_is_claimed(monkeypatch):
    monkeypatch.setattr(cycle_choice, "_FIRST_RANKING", 6)
    assert not any(re.search("to change|tangle", text) for _, text in messages(settled(fan(3))))

import random
from itertools import combinations

import pytest

from chaseterm.assist.graph.drawing import WIDTHS, whole_graph
from chaseterm.assist.graph.layout import Link, lay_out
from chaseterm.assist.graph.view import cycle_at, cycle_view
from chaseterm.assist.phrases import atom_text
from chaseterm.model.choices import Choices
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Constant, variables_of
from chaseterm.model.templates import expand
from chaseterm.workspace.loading import rule_set_of_text
from chaseterm.workspace.options import Options
from tests.support.environment import cases

STAFF = """\
Hired(?e) -> Employee(?e) .
Employee(?e) -> reportsTo(?e, ?m) .
reportsTo(?e, ?m) -> Employee(?m) .
"""


def settled(text, dialect=None, **choices):
    options = Options(Choices(**choices), dialect=dialect)
    rule_set = rule_set_of_text(text.replace("$0", ""), options)
    rule_set.settle(Job())
    return rule_set


def view(text, width=0, **options):
    """`$0` marks the cursor."""
    rule_set = settled(text, **options)
    shown = cycle_at(rule_set, rule_set.files[0].document, max(text.find("$0"), 0))
    return shown and cycle_view(rule_set, shown, width)


def arrows(found):
    labels = [node.label for node in found.drawing.nodes]
    return [
        f"{labels[e.source]} {'=>' if e.special else '->'} {labels[e.target]} "
        f"({found.sites[e.rule].label})"
        for e in found.drawing.edges
    ]


def firings(found):
    return [
        ", ".join(atom_text(a, {a.name: a.name}) for a in step.added) for step in found.steps.steps
    ]


def test_the_cycle_is_drawn_alone_at_first():
    found = view(STAFF)
    assert arrows(found) == [
        "Employee[1] => reportsTo[2] (line 2)",
        "reportsTo[2] -> Employee[1] (line 3)",
    ]
    assert found.drawing.can_widen


def test_widening_adds_what_leads_in_and_out():
    found = view(STAFF, width=1)
    assert sorted(arrows(found)[2:]) == [
        "Employee[1] -> reportsTo[1] (line 2)",
        "Hired[1] -> Employee[1] (line 1)",
    ]
    assert not found.drawing.can_widen


def test_the_cursor_chooses_the_cycle():
    text = "A(?x, ?y) -> A(?y, ?z) .\n% far from the first\n{}B(?x, ?y) -> B(?y, ?z) .\n{}"
    assert arrows(view(text.format("$0", ""))) == ["B[2] => B[2] (line 3)"]
    assert arrows(view(text.format("", "C(?x) -> $0"))) == ["B[2] => B[2] (line 3)"]
    assert arrows(view(text.format("", ""))) == ["A[2] => A[2] (line 1)"]


@pytest.mark.parametrize(
    ("gap", "meant"),
    [
        ("$0\n", "A"),
        ("$0\r\n", "A"),
        ("  $0\n", "A"),
        (" % of$0 A\n", "A"),
        (" % of A$0\n", "A"),
        ("$0 ", "A"),
        (" $0", "B"),
        ("\n$0", "B"),
        ("\n$0  ", "B"),
        ("\n% of$0 B\n", "B"),
    ],
)
def test_the_rest_of_a_rules_line_belongs_to_it(gap, meant):
    found = view(f"A(?x, ?y) -> A(?y, ?z) .{gap}B(?x, ?y) -> B(?y, ?z) .")
    assert found.drawing.nodes[0].label == f"{meant}[2]"


@pytest.mark.parametrize(
    ("dialect", "text"),
    [
        ("dlgp", "a(Y,Z) :- a(X,Y).$0\nb(Y,Z) :- b(X,Y).\n"),
        ("nemo", "a(?y, !z) :- a(?x, ?y) .$0\nb(?y, !z) :- b(?x, ?y) .\n"),
        ("vlog", "a(Y,Z) :- a(X,Y)$0\nb(Y,Z) :- b(X,Y)\n"),
        ("vlog", "b(Y,Z) :- b(X,Y)\n$0a(Y,Z) :- a(X,Y)\n"),
    ],
)
def test_the_ends_of_a_rule_in_other_dialects(dialect, text):
    assert view(text, dialect=dialect).drawing.nodes[0].label == "a[2]"


def test_rules_that_stop_have_nothing_to_show():
    assert view("A(?x) -> B(?x, ?y) .") is None


def test_nodes_are_shapes_where_equalities_matter():
    assert arrows(view("R(?x, ?x, ?y) -> R(?y, ?y, ?z) .")) == [
        "R(a, a, b)[3] => R(a, a, b)[3] (line 1)"
    ]


def test_a_huge_tangle_stays_small_and_says_what_is_left_out():
    text = "".join(f"Hub(?x) -> P{n}(?x, ?y) .\nP{n}(?x, ?y) -> Hub(?y) .\n" for n in range(2000))
    drawings = [view(text, width).drawing for width in (0, 1, 99)]
    assert [len(drawing.nodes) for drawing in drawings] == [2, 2 + WIDTHS[1], 2 + WIDTHS[-1]]
    assert "3,998 more rules" in drawings[0].extent
    assert [drawing.can_widen for drawing in drawings] == [True, True, False]


def test_the_steps_come_round_with_new_values():
    found = view(STAFF)
    assert firings(found) == [
        "reportsTo(a, n1)",
        "Employee(n1)",
        "reportsTo(n1, n2)",
        "Employee(n2)",
        "reportsTo(n2, n3)",
    ]
    assert [step.repeats for step in found.steps.steps] == [None, None, 0, 1, 0]


def test_the_steps_start_from_the_assumed_rows():
    assert firings(view(STAFF, assume="sources"))[:2] == ["Employee(a)", "reportsTo(a, n1)"]


def test_a_cycle_through_a_join_is_stepped_too():
    found = view("R(?x, ?y), C(?y) -> R(?y, ?z), C(?z) .")
    assert [len(step.used) for step in found.steps.steps] == [2, 2, 2]
    assert "for ever" in found.steps.note


def test_an_unproven_cycle_is_not_called_endless():
    found = view("R(?x, ?y) -> R(?y, ?z) .\nR(?x, ?y), R(?y, ?z) -> ?x = ?z .")
    assert "may never end" in found.title
    assert "not a proof" in found.steps.note


def test_computed_values_have_a_graph_and_steps():
    found = view("n(0) .\nn(?x + 1) :- n(?x) .", dialect="nemo")
    assert arrows(found) == ["n[1] => n[1] (line 2)"]
    assert [step.added[0].terms[0].text for step in found.steps.steps] == ["1", "2", "3"]


def test_the_whole_graph_marks_no_cycle_that_was_proven_harmless():
    drawing = whole_graph(settled("R(?x, ?x) -> R(?z, ?x) ."))
    assert any(edge.special for edge in drawing.edges)
    assert not any(edge.on_cycle for edge in drawing.edges)


def follows(rule, step):
    binding = {}
    for atom, fact in zip(rule.body, step.used, strict=True):
        for term, value in zip(atom.terms, fact.terms, strict=True):
            if (term if isinstance(term, Constant) else binding.setdefault(term, value)) != value:
                return False
    return set(variables_of(step.added)) <= {*binding.values(), *step.invents}


@pytest.mark.shared
@pytest.mark.usefixtures("without_asides")
def test_every_endless_case_has_a_closed_cycle_and_a_derivation():
    endless = 0
    for case in cases("linear.jsonl")[::3]:
        rule_set = settled(case["rules"])
        if rule_set.assessment().verdict != "does-not-terminate":
            continue
        endless += 1
        shown = cycle_at(rule_set, rule_set.files[0].document, 0)
        found = cycle_view(rule_set, shown, width=endless % 3)
        cycle = [edge for edge in found.drawing.edges if edge.on_cycle]
        assert cycle[0].special
        assert {edge.source for edge in cycle} == {edge.target for edge in cycle}
        known = set(found.steps.start)
        for step in found.steps.steps:
            assert known.issuperset(step.used), case
            assert known.isdisjoint(step.added)
            assert follows(expand(rule_set.statements.engine.rules[step.rule]), step)
            known.update(step.added)
        assert sum(step.rule == cycle[0].rule for step in found.steps.steps) >= 3, case
    assert endless > 100


@pytest.mark.parametrize("seed", range(20))
def test_the_layout_lets_no_two_labels_overlap(seed):
    dice = random.Random(seed)
    widths = [dice.randint(30, 200) for _ in range(dice.randint(1, 15))]
    links = [Link(*dice.choices(range(len(widths)), k=2), 40) for _ in range(dice.randint(0, 30))]
    layout = lay_out(widths, links)
    boxes = list(zip(layout.centres + layout.captions, widths + [40] * len(links), strict=True))
    for (x, y), width in boxes:
        assert width / 2 <= x <= layout.width - width / 2 and 0 < y < layout.height
    for ((x0, y0), width0), ((x1, y1), width1) in combinations(boxes, 2):
        assert y0 != y1 or abs(x0 - x1) >= (width0 + width1) / 2

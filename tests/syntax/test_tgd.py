import pytest

from chaseterm.model.errors import InputError
from chaseterm.model.rules import Atom, Constant, Variable
from chaseterm.syntax.dialects.tgd import TGD
from chaseterm.syntax.document import Document
from tests.support.reading import read_facts, read_rules, read_statements


@pytest.mark.parametrize(
    "text",
    [
        "R(x, y) -> R(y, z) .",
        "R(x, y) -> exists z: R(y, z) .",
        "R(x,y) → ∃z R(y,z).",
        "R(x,y) → ∃z. R(y,z).",
        "R(x,y) ⟶ ∃z (R(y,z)).",
        "∀x∀y (R(x,y) → ∃z R(y,z)).",
        "forall x, y: R(x,y) => exists z R(y,z).",
        "R(?y, ?z) <- R(?x, ?y) .",
        "\ufeff[one] R\u00a0(?x,\r?y) % comment\n -> exists ?z: R(?y, ?z).",
    ],
)
def test_spellings_of_one_rule(text):
    assert [TGD.print_rule(r, {}) for r in read_rules(text)] == ["R(?x, ?y) -> R(?y, ?z) ."]


def test_what_is_a_constant():
    (marked, bare) = read_rules('R(?x, a) -> S(?x) . R(a, 7, "b\\"", “c”) -> S(a) .')
    assert marked.body[0].terms == (Variable("x"), Constant("a"))
    assert bare.body[0].terms == (Variable("a"), Constant("7"), Constant('b"'), Constant("c"))
    assert read_facts("R(a, 007), p() .") == [
        Atom("R", (Constant("a"), Constant("007"))),
        Atom("p", ()),
    ]


def test_kinds():
    text = "A(x), B(x) -> false. R(x,y) -> x = y. R(x,y) -> A(x), x = y. A(a). % the end"
    kinds = [statement.kind for statement in read_statements(text)]
    assert kinds == ["constraint", "egd", "rule", "fact", "blank"]


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("A(?x) -> B(?x)", "1:14: expected `,`, `.` or `[|]`, found the end of the statement"),
        ("A(?x -> B(?x) .", "1:6: expected `)` or `,`, found `->`"),
        ('A(?x) ->\n  B("k) .', "2:5: expected .* found a quote that is never closed"),
        ("A(x) -> exists y: B(y, z) .", "1:24: `z` is neither in the body nor listed"),
        ("A(?x) -> exists y: B(?x, y) .", r"1:17: expected `\?y`"),
        ("A(?x) .", "1:3: a fact cannot hold the variable"),
        ("A(x) -> x = y .", "1:13: `y` must occur in the body"),
        ("a(X) :- b(X) .", "1:6: .*--dialect"),
        ("% chaseterm: assume=all", "1:14: expected one of any, sources, data"),
        ("A(" + "x," * 2000 + "x) -> B(x) .", "1:1: .*limits.arity"),
        ("A" + "(" * 200, "1:102: .*limits.nesting"),
    ],
    ids=range(11),
)
def test_errors_say_what_and_where(text, error):
    with pytest.raises(InputError, match=error.replace("`)`", r"`\)`")):
        read_rules(text)


@pytest.mark.parametrize(
    "broken", ["A(?x) -> B(?x)", "A(?x) ->", "A(?x,", 'A("open) -> B(?x) .', "A", "[lab", "A(?x) -"]
)
def test_a_broken_statement_costs_only_itself(broken):
    text = f"P(?x) -> Q(?x) .\n{broken}\nQ(?x) ->\n  R(?x) .\nR(?x) -> S(?x) ."
    read = [(s.line, s.statement.kind) for s in Document("a", text, TGD).statements()]
    assert read == [(1, "rule"), (2, "broken"), (3, "rule"), (5, "rule")]


def test_an_edit_changes_only_its_statement():
    text = "A(?x) -> B(?x) .\n" * 5000
    document = Document("a", text, TGD)
    change = document.edit(17 * 2500, 17 * 2500 + 1, "C")
    assert [entry[1:] for _, entry in change.removed] == [("A", "B")]
    assert [entry[1:] for _, entry in change.added] == [("C", "B")]
    assert document.first_lines({change.added[0][0]}) == [2501]

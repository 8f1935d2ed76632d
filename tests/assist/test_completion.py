"""In these texts `|` is the cursor."""

import random

import pytest

from chaseterm.assist.editing.completion import MOST_SUGGESTIONS, completions
from chaseterm.assist.editing.folding import folds
from chaseterm.assist.editing.inlay_hints import inlay_hints
from chaseterm.assist.editing.navigation import definitions, highlights
from chaseterm.assist.editing.semantic_tokens import semantic_tokens
from chaseterm.assist.editing.signatures import signature_help
from chaseterm.assist.editing.symbols import outline
from chaseterm.syntax.statements import Span
from tests.support.rewriting import rule_set_of, shuffled_samples
from tests.support.samples import SAMPLES

RULE = "Employee(?e) -> reportsTo(?e, ?m) .\n"
PREFIXED = "@prefix s: <http://s/>\ns:boss(X, Y) :- <http://t/#staff>(X).\n"


def ask(feature, text, dialect="tgd"):
    rule_set = rule_set_of(text.replace("|", ""), dialect)
    return feature(rule_set, rule_set.files[0].document, text.index("|"))


def offered(text, dialect="tgd"):
    found = ask(completions, text, dialect)
    return [
        s.text + ("" if s.arguments is None else f"({', '.join(s.arguments)})")
        for s in (found.suggestions if found else ())
    ]


@pytest.mark.parametrize(
    ("dialect", "text", "expected"),
    [
        ("tgd", RULE + "|", ["Employee(?x)", "reportsTo(?x, ?y)"]),
        ("tgd", "rep|\n" + RULE, ["reportsTo(?x, ?y)"]),
        ("tgd", RULE + "rT|", ["reportsTo(?x, ?y)"]),
        ("tgd", RULE + "Emp|(?x) -> B(?x) .", ["Employee"]),
        ("tgd", RULE + "A(a) -> Emp|", ["Employee(x)"]),
        ("tgd", "Fresh(?a, ?b) -> Fr|", ["Fresh(?x, ?y)"]),
        ("tgd", RULE + "A(?a, k, ?b) -> B(?|\n" + RULE, ["?a", "?b"]),
        ("tgd", "A(?a),\n  B(?b) ->\nC(|", ["?a", "?b"]),
        ("tgd", 'A(a, 7, "k") -> B(|) .', ["a"]),
        ("tgd", RULE + "A(?a, ?b) -> ?a = |", ["?a", "?b"]),
        ("dlgp", PREFIXED + "bo|", ["s:boss(X, Y)"]),
        ("dlgp", PREFIXED + "s:|", ["s:boss(X, Y)"]),
        ("dlgp", PREFIXED + "<http://t|", ["<http://t/#staff>(X)"]),
        ("dlgp", "b(|) :- a(First, k, Second).", ["First", "Second"]),
        ("nemo", "b(?x, !y), c(|", ["?x", "!y"]),
        ("nemo", "boss(1) .\n@output b|", ["boss"]),
        ("nemo", '@import staff :- csv { resource = "s.csv" } .\nb(?x) :- st|', ["staff()"]),
        ("rulewerk", '@source s-t[2] : load-csv("s.csv") .\nb(?x) :- s-|', ["s-t(?x, ?y)"]),
        ("vadalog", "b(X) :- a(X, Total), To|", ["Total"]),
        ("vlog", "B(X) :- Staff(X)\nC(X) :- St|", ["Staff(X)"]),
        ("paper", "b(x,y) :- a(x,'k',|", ["x", "y"]),
    ],
)
def test_suggestions(dialect, text, expected):
    assert offered(text, dialect) == expected


@pytest.mark.parametrize(
    ("dialect", "text"),
    [
        ("tgd", RULE + "% Emp|"),
        ("tgd", RULE + "A(?x), // Emp|\n B(?x) -> C(?x) ."),
        ("tgd", RULE + 'A(?x, "Emp|'),
        ("tgd", RULE + 'A(?x, "?|") -> B(?x) .'),
        ("tgd", RULE + "[Emp|] A(?x) -> B(?x) ."),
        ("tgd", RULE + "A(?x, 1|"),
        ("nemo", "a(1) . /* a\na| */"),
        ("nemo", 'a("""k\na|""") .'),
        ("sql", "CREATE TABLE a (x int); CREATE TABLE b (y int REFERENCES |"),
    ],
)
def test_quiet(dialect, text):
    assert offered(text, dialect) == []


def test_a_long_list_is_cut_with_the_best_first():
    rules = "".join(f"myP{n}(?x) -> P{n}(?x) .\n" for n in reversed(range(3000)))
    found = ask(completions, rules + "P1|")
    assert not found.is_complete
    assert len(found.suggestions) == MOST_SUGGESTIONS
    assert found.suggestions[0].text == "P1"
    assert all(s.text.startswith("P1") for s in found.suggestions)


@pytest.mark.parametrize(
    ("dialect", "text", "parameters", "argument"),
    [
        ("tgd", RULE + "reportsTo(|", ("?e", "?m"), 0),
        ("tgd", RULE + 'reportsTo("a,(b", |', ("?e", "?m"), 1),
        ("tgd", RULE + "reportsTo(?x|) -> B(?x) .", ("?e", "?m"), 0),
        ("chasebench", "B { id : INT, note : STRING }\nB(?x, |", ("id", "note"), 1),
        ("nemo", "a(?k, ?l) :- b(?k, ?l) .\na((1, 2), |", ("?k", "?l"), 1),
        ("dlgp", "p(A) :- p(B, C).\nq(X) :- p(X, |", ("B", "C"), 1),
    ],
)
def test_signatures(dialect, text, parameters, argument):
    found = ask(signature_help, text, dialect)
    assert (found.signatures[found.active].parameters, found.argument) == (parameters, argument)


def test_no_signature_outside_a_known_atom():
    assert ask(signature_help, RULE + "Employee(?x)| -> ") is None
    assert ask(signature_help, RULE + "Unknown(|") is None


@pytest.mark.parametrize("dialect", SAMPLES)
def test_half_typed_text_gives_well_formed_answers(dialect):
    rng = random.Random(dialect)
    for _ in range(6):
        text = shuffled_samples(dialect, rng)
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice(["", text[text.index("\n", at) :]])
        rule_set = rule_set_of(text, dialect)
        document, whole = rule_set.files[0].document, Span(0, len(text))
        for offset in (at, rng.randint(0, len(text))):
            if found := completions(rule_set, document, offset):
                assert found.place.span.touches(offset)
                assert "\n" not in text[slice(*found.place.span)]
            if shown := signature_help(rule_set, document, offset):
                assert shown.active < len(shown.signatures)
            written = definitions(rule_set, document, offset)
            assert not written or set(written) <= {h.place for h in highlights(document, offset)}
        ends = [end for span, _ in semantic_tokens(document, whole) for end in span]
        assert ends == sorted(ends)
        assert all(whole.touches(hint.offset) for hint in inlay_hints(document, whole))
        assert all(fold.last < document.text.line_count for fold in folds(document))
        for item in outline(document):
            assert item.name.strip()
            assert all(map(item.place.span.touches, item.name_place.span))

import random
import re

import pytest

from chaseterm.assist.editing import formatting
from chaseterm.assist.editing.formatting import formatting_edits
from chaseterm.assist.editing.rewriting import edited_text
from chaseterm.model.errors import InputError
from chaseterm.syntax.statements import Span
from chaseterm.workspace.files import RuleFile
from tests.support.rewriting import (
    EDITABLE,
    corpus_samples,
    file_of,
    meaning,
    shuffled_samples,
    without_blanks,
)


def formatted(text, dialect="tgd", within=None):
    file = file_of(text, dialect)
    return edited_text(file, formatting_edits(file, within))


@pytest.mark.parametrize(
    ("dialect", "text", "expected"),
    [
        ("tgd", "", ""),
        ("tgd", " \n\n", ""),
        ("tgd", "\n\n A ( ?x,?y )->B(?x).B(k).", "A(?x, ?y) -> B(?x) .\nB(k) .\n"),
        ("tgd", "A(k).\r\n\r\n\r\n\r\nA(l).A(m).", "A(k) .\r\n\r\nA(l) .\r\nA(m) .\r\n"),
        ("tgd", 'A("a ,b(")  .   % a ,b\n\n\n', 'A("a ,b(") .   % a ,b\n'),
        ("tgd", "[l]A(x),% c\nB(x)\n->C(x).", "[l] A(x), % c\n    B(x)\n    -> C(x) .\n"),
        ("tgd", "[l]\n  A(x)→∃z (B(z)∧C(z)).", "[l]\nA(x) → ∃z (B(z) ∧ C(z)) .\n"),
        ("tgd", "A(k).\nA( ?x,?y\nB(k).\nC(k).", "A(k) .\nA( ?x,?y\nB(k).\nC(k) .\n"),
        ("chasebench", "B {\nid : INT ,\n n : INT\n }", "B {\n    id : INT,\n    n : INT\n}\n"),
        ("dlgp", "@prefix  s: <http://s/>\n", "@prefix s: <http://s/>\n"),
        ("dlgp", "<a,b>(X,Y):-a(X) .", "<a,b>(X, Y) :- a(X).\n"),
        ("nemo", 'a(?x,f"{?x},"):-b(?x),?x>1.', 'a(?x, f"{?x},") :- b(?x), ?x>1 .\n'),
        ("nemo", 'a("""k ,\n  l"""). /* a,b */ a(1).', 'a("""k ,\n  l""") . /* a,b */ a(1) .\n'),
        ("vadalog", '@hint("h")\n a(X):-b(X),not  c(X) .', '@hint("h")\na(X) :- b(X), not c(X).\n'),
        ("vlog", "B(X, Y):-A(X)  \n", "B(X,Y) :- A(X)\n"),
        ("paper", "b(x, y):-a(x) . % c\n", "b(x,y) :- a(x). % c\n"),
        ("sql", "CREATE  TABLE a(x int) ;", "CREATE  TABLE a(x int) ;"),
    ],
)
def test_layout(dialect, text, expected):
    assert formatted(text, dialect) == expected


def test_a_range_leaves_the_other_statements_alone():
    text = "A(k).\nB(k).\nC(k).\n"
    assert formatted(text, within=Span(6, 12)) == "A(k).\nB(k) .\nC(k).\n"
    assert formatted(text, within=Span(8, 8)) == "A(k).\nB(k) .\nC(k).\n"


def test_a_range_in_a_long_file_with_broken_statements():
    piece = "A(?x)->B(?x).\nA(?x\nB(k).\n" + "% " + "a long comment " * 20 + "\n"
    text, start = piece * 400, len(piece) * 200
    expected = piece * 200 + piece.replace("->B(?x).", " -> B(?x) .") + piece * 199
    assert formatted(text, within=Span(start, start + 5)) == expected


def test_a_layout_that_changes_the_meaning_is_refused(monkeypatch):
    monkeypatch.setattr(formatting, "laid_out", lambda _, text, *a, **k: text.replace("y", "x"))
    with pytest.raises(InputError, match="rules:2:1: left unchanged"):
        formatted("A(k).\nA(?x) -> B(?y).")


def test_a_layout_that_changes_the_dialect_is_refused():
    file = RuleFile("rules.txt", None, "b(X) :- a(X). c(X) :- b(X).\n")
    with pytest.raises(InputError, match="not dlgp"):
        formatting_edits(file)


def check(text, dialect):
    once = formatted(text, dialect)
    before, after = (file_of(t, dialect).document for t in (text, once))
    assert formatted(once, dialect) == once
    assert without_blanks(once) == without_blanks(text)
    assert meaning(after) == meaning(before)
    for located in before.statements():
        lead = located.text[: located.statement.span.start]
        kept = re.findall(before.dialect.comment, lead)
        kept += [located.text.strip()] * (located.statement.kind == "broken")
        assert all(piece in once for piece in kept)


@pytest.mark.parametrize("dialect", EDITABLE)
def test_messy_text_keeps_its_meaning_and_settles(dialect):
    rng = random.Random(dialect)
    blanks = ["", "", "", " ", "  ", "\t"] * 3 + ["\n", "\n\n\n  "]
    for round_ in range(6):
        text = re.sub(
            r"(?<=[,()])|(?=[,()])| ",
            lambda found: found[0] + rng.choice(blanks),
            shuffled_samples(dialect, rng),
        )
        for _ in range(round_ % 3 * 2):
            cut = rng.randrange(len(text))
            text = text[:cut] + text[cut + 1 :]
        check(text.replace("\n", rng.choice(["\n", "\r\n", "\r"])), dialect)


@pytest.mark.parametrize("dialect", [name for name in EDITABLE if name != "tgd"])
@pytest.mark.shared
def test_real_files_keep_their_meaning_and_settle(dialect):
    for text in corpus_samples(dialect, 4):
        check(text, dialect)

"""What holds of every dialect, on seeded random texts and edits."""

import pytest

from chaseterm.syntax import bulk, document
from chaseterm.syntax.dialects import DIALECT_NAMES, dialect_named
from chaseterm.syntax.document import Document
from tests.support.editing import (
    check_edits_against_fresh_reading,
    check_fast_path_against_grammar,
    check_print_then_read,
    check_reading,
)
from tests.support.reading import read_statements
from tests.support.samples import HEADERS, SAMPLES, sample_text

WRITABLE = [name for name in DIALECT_NAMES if dialect_named(name).prints]


@pytest.mark.parametrize("name", DIALECT_NAMES)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_the_samples_are_sound(name, line_end):
    text = "\ufeff" + sample_text(name).replace("\n", line_end)
    assert any(statement.rule for statement in read_statements(text, name))
    check_reading(dialect_named(name), text)


@pytest.mark.parametrize("name", WRITABLE)
def test_print_then_read_gives_the_same(name):
    statements = Document("sample", sample_text(name), dialect_named(name)).statements()
    assert sum(map(check_print_then_read, statements)) >= 4


@pytest.mark.parametrize("name", WRITABLE)
@pytest.mark.parametrize("wide", [False, True])
def test_fast_path_reads_as_the_grammar_does(name, wide, monkeypatch):
    if wide:
        monkeypatch.setattr(bulk, "_FEW", 0)
        monkeypatch.setattr(document, "BLOCK_SIZE", 200)
    header = HEADERS.get(name, "")
    check_fast_path_against_grammar(dialect_named(name), SAMPLES[name], wide, 20, header)


@pytest.mark.parametrize("name", [*WRITABLE, "sql"])
@pytest.mark.parametrize("block_size", [100, 4000])
def test_edits_leave_what_a_fresh_reading_gives(name, block_size, monkeypatch):
    monkeypatch.setattr(document, "BLOCK_SIZE", block_size)
    lines = SAMPLES[name] + HEADERS.get(name, "").splitlines()
    check_edits_against_fresh_reading(dialect_named(name), lines, block_size, edits=12)


@pytest.mark.parametrize("name", WRITABLE)
def test_a_half_typed_statement_costs_only_itself(name):
    header, (first, second) = HEADERS.get(name, ""), SAMPLES[name][:2]
    for length in range(1, first.rindex(")") + 1):
        text = f"{header}{second}\n{first[:length]}\n{first}\n{second}\n"
        statements = Document("sample", text, dialect_named(name)).statements()
        lines = {s.line - header.count("\n") for s in statements if s.statement.rule}
        assert {1, 4} <= lines, text
        assert 2 in lines or 3 in lines, text

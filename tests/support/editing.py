"""Properties that every dialect's reading must have. Each takes the dialect and sample lines."""

import random

from chaseterm.model.facts import CompactFact
from chaseterm.model.limits import Limits
from chaseterm.model.rules import Rule, Variable
from chaseterm.model.templates import compact
from chaseterm.syntax.clauses import is_stand_in
from chaseterm.syntax.dialect import CannotPrint
from chaseterm.syntax.document import Document
from chaseterm.syntax.doubts import with_doubts
from chaseterm.syntax.grammar import parse_with_grammar
from chaseterm.syntax.parsing import parse_statement
from chaseterm.syntax.statements import Refusal, Statement


def with_kinds(fact):
    return fact, [getattr(term, "kind", None) for term in fact.terms]


def comparable(entry):
    if isinstance(entry, CompactFact):
        return with_kinds(entry.atom)
    if isinstance(entry, Statement) and entry.kind == "fact" and len(entry.facts) == 1:
        return with_kinds(entry.facts[0])
    if isinstance(entry, Statement) and entry.original:
        parts = tuple(map(comparable, entry.parts))
        return entry._replace(original=entry.original.formula, parts=parts)
    return (entry[0].key(), *entry[1:]) if type(entry) is tuple else entry


def contents(document):
    return [(document.start_of(id_), comparable(entry)) for id_, entry in document.entries()]


def mutate(rng, text, extra=""):
    """A random edit, as (start, end, new text)."""
    start = rng.randrange(len(text) + 1)
    end = min(len(text), start + rng.choice([0, 0, 1, 1, 3, 40]))
    borrowed = rng.randrange(len(text) + 1)
    new = rng.choice(
        [
            "",
            rng.choice(".,()\"'%#?![]<>:-= \n\r\\/*_1aXé😀" + extra),
            text[borrowed : borrowed + rng.choice([1, 2, 5, 60])],
        ]
    )
    return start, end, new


def check_fast_path_against_grammar(dialect, lines, seed, rounds=60, header=""):
    rng = random.Random(seed)
    compared = 0
    for _ in range(rounds):
        text = "\n".join(rng.choices(lines, k=8))
        for _ in range(rng.randrange(5)):
            start, end, new = mutate(rng, text)
            text = text[:start] + new + text[end:]
        compared += check_reading(dialect, header + text)
    assert compared > rounds


def check_reading(dialect, text):
    """All that must hold of any text. Returns the number of sound statements."""
    document = Document("sample", text, dialect)
    assert document.full_text() == text
    return check_document(document)


def check_document(document, start=0):
    dialect, entries = document.dialect, dict(document.entries())
    compared = 0
    for located in document.statements(start):
        check_spans(located)
        if not dialect.editable:
            continue
        entry = entries[located.id]
        read = parse_statement(dialect, located.text, document.scope, Limits())
        try:
            defined = parse_with_grammar(dialect, located.text, document.scope)
            defined = with_doubts(defined, located.text)
        except Refusal:
            assert entry.kind == read.kind == "broken", located.text
            continue
        compared += 1
        check_print_then_read(located)
        if "chaseterm:" not in located.text:
            assert read == defined, located.text
        if type(entry) is tuple:
            assert defined.is_only_a_rule, located.text
            assert comparable(entry) == comparable(compact(defined.rule)), located.text
        elif isinstance(entry, CompactFact):
            assert [comparable(entry)] == list(map(with_kinds, defined.facts)), located.text
            assert not defined.problems, located.text
        else:
            assert entry == read, located.text
    return compared


def check_spans(located):
    """Every span lies inside the statement, and a variable's span holds its name."""
    statement, text = located.statement, located.text
    for problem in statement.problems:
        assert 0 <= problem.span.start <= problem.span.end <= len(text), text
    variables = list(statement.loose_variables)
    for syntax in statement.atoms:
        assert statement.span.start <= syntax.span.start < syntax.span.end <= statement.span.end
        for span in (syntax.name_span, *syntax.term_spans):
            assert syntax.span.start <= span.start < span.end <= syntax.span.end, text
        variables += zip(syntax.atom.terms, syntax.term_spans, strict=True)
    for term, span in variables if located.document.dialect.editable else ():
        if isinstance(term, Variable) and not is_stand_in(term):
            assert located.spelling(span).lstrip("?!") == term.name, text


def check_print_then_read(located):
    """Returns whether there was anything to print."""
    statement, dialect, scope = located.statement, located.document.dialect, located.document.scope
    if statement.problems or statement.egd or not (statement.rule or statement.facts):
        return False
    try:
        if statement.rule:
            printed = dialect.print_rule(statement.rule, scope, statement.label)
        else:
            printed = dialect.print_facts(statement.facts, scope)
    except CannotPrint:
        return False
    again = parse_statement(dialect, printed, scope, Limits())
    assert compact(Rule((), again.facts))[0] is compact(Rule((), statement.facts))[0]
    assert [f.name for f in again.facts] == [f.name for f in statement.facts], (
        located.text,
        printed,
    )
    if statement.rule:
        assert again.rule, (located.text, printed)
        assert comparable(compact(again.rule)) == comparable(compact(statement.rule)), printed
    return True


def check_edits_against_fresh_reading(dialect, lines, seed, edits=150):
    rng = random.Random(seed)
    text = rng.choice(["\n", "\r\n", " "]).join(rng.choices(lines, k=25))
    document = Document("sample", text, dialect)
    known = dict(document.entries())
    for _ in range(edits):
        start, end, new = mutate(rng, text)
        text = text[:start] + new + text[end:]
        change = document.edit(start, end, new)
        assert document.full_text() == text
        assert contents(document) == contents(Document("fresh", text, dialect)), text
        if change is not None:
            for id_, _ in change.removed:
                del known[id_]
            assert {**known, **dict(change.added)} == dict(document.entries())
        known = dict(document.entries())
        offset = rng.randrange(len(text) + 1)
        if text[offset - 1 : offset + 1] != "\r\n":
            before = text[:offset].replace("\r\n", "\n").replace("\r", "\n").split("\n")
            assert document.text.position(offset) == (len(before) - 1, len(before[-1]))

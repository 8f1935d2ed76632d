"""Formats a file, or some of its statements, and proves that they still read the same."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import compress, count, zip_longest
from operator import ne

from chaseterm.assist.diagnostic import Place, TextEdit
from chaseterm.assist.editing.layout import LINE_BREAK, Style, laid_out, tidy_pattern
from chaseterm.assist.editing.rewriting import edited_text, error_at, keep_dialect, reading
from chaseterm.model.facts import CompactFact
from chaseterm.model.rules import variables_of
from chaseterm.model.templates import compact
from chaseterm.syntax.bulk import BulkReader, Entry
from chaseterm.syntax.dialect import Dialect
from chaseterm.syntax.document import BLOCK_SIZE, Document
from chaseterm.syntax.statements import Span, Statement
from chaseterm.workspace.files import RuleFile


def formatting_edits(
    file: RuleFile, within: Span | None = None, indent: str = "    "
) -> list[TextEdit]:
    """Broken statements stay as they are. Raises `InputError` if the meaning would change."""
    document = file.document
    if not document.dialect.editable:
        return []
    first_break = LINE_BREAK.search(document.text.slice(0, document.text.line_start(1)))
    style = Style(indent, first_break[0] if first_break else "\n")
    edits = list(_edits(document, within or Span(0, len(document.text)), style))
    if edits:
        text = edited_text(file, edits)
        keep_dialect(file, text)
        _verify(document, Span(edits[0].place.span.start, edits[-1].place.span.end), text)
    return edits


def _edits(document: Document, within: Span, style: Style) -> Iterator[TextEdit]:
    dialect, is_tidy = document.dialect, tidy_pattern(document.dialect).fullmatch
    size = len(document.text)
    after_broken = False
    for block in document.text.blocks:
        base = document.text.offsets[block.index]
        if base > within.end or base + len(block.text) < within.start:
            after_broken = bool(block.entries) and _is_broken(block.entries[-1])
            continue
        for index, entry in enumerate(block.entries):
            start, end = block.start_of(index), block.ends[index]
            old, span = block.text[start:end], Span(base + start, base + end)
            # Where a broken statement ends is a guess, and may hang on the next one's layout.
            is_doubtful, after_broken = after_broken or _is_broken(entry), _is_broken(entry)
            if is_doubtful or (span.start and span.end < size and is_tidy(old)):
                continue
            first = span.end - len(old.lstrip() or old)
            if max(first, within.start) >= min(span.end, within.end) and not (
                within.start == within.end and first <= within.start <= span.end
            ):
                continue
            new = laid_out(dialect, old, style, is_first=span.start == 0)
            if span.end == size and (span.start or new.strip("\ufeff")):
                new += next(iter(LINE_BREAK.findall(old[len(old.rstrip()) :])), style.line_end)
            if new != old and (_is_plain(entry) or _same_tokens(dialect, old, new)):
                yield _smallest(document, span, old, new)


def _is_broken(entry: Entry) -> bool:
    return isinstance(entry, Statement) and entry.kind == "broken"


def _is_plain(entry: Entry) -> bool:
    """Whether `_verify` sees all that it says. An expression's spelling, for one, is not kept."""
    if isinstance(entry, Statement):
        return entry.kind == "blank"
    return isinstance(entry, CompactFact) or not (entry[0].has_conditions or entry[0].computed)


def _same_tokens(dialect: Dialect, old: str, new: str) -> bool:
    """As the grammar sees them."""
    from lark.exceptions import UnexpectedInput

    from chaseterm.syntax.grammar import parser_of

    def tokens(text: str) -> list[tuple[str, str]]:
        parser = parser_of(dialect.grammar_for(text)).parse_interactive(text)
        return [(token.type, str(token)) for token in parser.exhaust_lexer()]

    try:
        return tokens(old) == tokens(new)
    except UnexpectedInput:
        return False


def _smallest(document: Document, span: Span, old: str, new: str) -> TextEdit:
    """So that cursors and marks stay put. No position lies between a CR and its LF."""
    start = len(_shared_start(old, new).removesuffix("\r"))
    kept = len(_shared_start(old[start:][::-1], new[start:][::-1]).removesuffix("\n"))
    place = Place(document, Span(span.start + start, span.end - kept))
    return TextEdit(place, new[start : len(new) - kept])


def _shared_start(one: str, other: str) -> str:
    return one[: next(compress(count(), map(ne, one, other)), len(other))]


def _verify(document: Document, edited: Span, text: str) -> None:
    """Reads the new text again, from the block before the edits to the block after them."""
    old = document.text
    first = max(old.block_at(edited.start).index - 1, 0)
    while first and _is_broken(old.blocks[first - 1].entries[-1]):  # no place to start reading
        first -= 1
    blocks = old.blocks[first : old.block_at(edited.end).index + 2]
    start, end = old.offsets[first], old.offsets[first + len(blocks)]
    before = (
        (Span(block.start_of(n), block.ends[n]).shifted(old.offsets[block.index]), entry)
        for block in blocks
        for n, entry in enumerate(block.entries)
    )
    after = _read(document, text, start, end + len(text) - len(old))
    for was, now in zip_longest(_meanings(before), _meanings(after)):
        if was is None or now is None or was[1] != now[1]:
            located = document.statement_at(was[0].start if was else end)
            assert located is not None
            message = "left unchanged, as this would read otherwise once formatted"
            raise error_at(Place.within(located), message)


def _read(document: Document, text: str, start: int, end: int) -> Iterator[tuple[Span, Entry]]:
    reader = BulkReader(document.dialect, document.scope, document.limits)
    while start < end:
        for length, entry in zip(*reader.read(text, start, start + BLOCK_SIZE), strict=True):
            if start < end:
                yield Span(start, start + length), entry
            start += length


def _meanings(entries: Iterable[tuple[Span, Entry]]) -> Iterator[tuple[Span, object]]:
    for span, entry in entries:
        if isinstance(entry, CompactFact):
            yield span, entry.atom
        elif not isinstance(entry, Statement):
            yield span, (entry[0].key(), *entry[1:])
        elif len(entry.atoms) == len(entry.facts) == 1 and not variables_of(entry.facts):
            yield span, entry.facts[0]  # the fast path keeps just this, if the layout suits it
        elif entry.kind == "broken":
            yield span, entry.span.end - entry.span.start
        elif entry.kind != "blank" or entry.settings:
            rule = compact(entry.rule) if entry.rule else None
            yield span, (reading(entry), entry.declares, rule and (rule[0].key(), *rule[1:]))

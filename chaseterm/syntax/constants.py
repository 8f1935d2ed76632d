"""The values that rule files write, and the pairs among them whose identity is in doubt."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.rules import Atom, Constant
from chaseterm.model.templates import expand
from chaseterm.model.values import EXACT_TEXT, Value, clashes
from chaseterm.syntax.blocks import Block
from chaseterm.syntax.bulk import Entry
from chaseterm.syntax.document import Document
from chaseterm.syntax.statements import Statement


def values_dialect(document: Document) -> str:
    """What decides which of its spellings are one value."""
    return document.dialect.name if document.dialect.typed_constants else EXACT_TEXT


class WrittenValues:
    """Remembers what each block holds, so that after an edit only one is read again."""

    def __init__(self, with_facts: bool) -> None:
        self._with_facts = with_facts
        self._known: dict[Block, tuple[list[Entry], set[Value]]] = {}
        self._judged: list[set[Value]] = []
        self._gaps: list[Gap] = []

    def by_block(self, documents: Iterable[Document]) -> list[set[Value]]:
        known, self._known = self._known, {}
        for document in documents:
            for block in document.text.blocks:
                held = known.get(block)
                if held is None or held[0] is not block.entries:
                    held = block.entries, self._read(document, block)
                self._known[block] = held
        return [values for _, values in self._known.values()]

    def gaps(self, documents: Sequence[Document]) -> list[Gap]:
        """One for constants such as `a` and `"a"`, and one for `1.5` and `1.50` in two dialects."""
        if not any(map(values_dialect, documents)):
            return []
        blocks = self.by_block(documents)
        if blocks != self._judged:
            found = sorted(map(sorted, clashes(set().union(*blocks))), reverse=True)
            first_of_kind = {gap.kind: gap for gap in (_gap(*pair) for pair in found)}
            self._judged, self._gaps = blocks, list(first_of_kind.values())
        return self._gaps

    def _read(self, document: Document, block: Block) -> set[Value]:
        dialect = values_dialect(document)
        atoms: list[Atom] = []
        for id_, entry in zip(block.ids, block.entries, strict=True):
            if isinstance(entry, Atom):
                atoms += [entry] if self._with_facts else []
            elif isinstance(entry, Statement) or (dialect and entry[0].has_constants):
                statement = document.locate(id_).statement
                atoms += statement.facts if self._with_facts else ()
                for part in (statement, *statement.parts):
                    atoms += part.rule.body + part.rule.head if part.rule else ()
            elif entry[0].has_constants:  # with no kinds to learn, it need not be parsed again
                rule = expand(entry)
                atoms += rule.body + rule.head
        constants = (t for atom in atoms for t in atom.terms if isinstance(t, Constant))
        spelt = {(t.text, t.kind if dialect else "") for t in constants}
        return {Value(text, kind, dialect) for text, kind in spelt}


def _gap(one: Value, other: Value) -> Gap:
    pair = f"`{_spelling(one)}` and `{_spelling(other)}`"
    if one.text == other.text:
        return Gap(GapKind.MERGED_VALUES, f"{pair} are one value here, but two to the engine")
    # Not a doubt about rows: even the worst case of the tables takes the two for different.
    return Gap(
        GapKind.GUESSED_DIALECT, f"{pair} are in files of two dialects, and may be one value"
    )


def _spelling(value: Value) -> str:
    text = value.text
    return {"string": f'"{text}"', "double": f"{text}.0", "float": f"{text}f"}.get(value.kind, text)

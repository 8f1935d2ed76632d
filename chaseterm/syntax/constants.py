"""The values that rule files write, and the pairs among them whose identity is in doubt."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from chaseterm.model.gaps import Gap, GapKind
from chaseterm.model.rules import Atom, Constant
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
        spelt: set[tuple[str, str]] = set()
        for entry in block.entries:
            if isinstance(entry, Atom):
                atoms += [entry] if self._with_facts else []
            elif isinstance(entry, Statement):
                atoms += entry.facts if self._with_facts else ()
                for part in (entry, *entry.parts):
                    atoms += part.rule.body + part.rule.head if part.rule else ()
            else:
                spelt |= entry[0].kinds
        spelt.update((t.text, t.kind) for a in atoms for t in a.terms if isinstance(t, Constant))
        return {Value(text, kind if dialect else "", dialect) for text, kind in spelt}


def _gap(one: Value, other: Value) -> Gap:
    pair = f"`{_spelling(one)}` and `{_spelling(other)}`"
    if one.text == other.text:
        return Gap(GapKind.MERGED_VALUES, f"{pair} are one value here, but two to the engine")
    return Gap(
        GapKind.SPLIT_CONSTANTS, f"{pair} are in files of two dialects, and may be one value"
    )


def _spelling(value: Value) -> str:
    text = value.text
    return {"string": f'"{text}"', "double": f"{text}.0", "float": f"{text}f"}.get(value.kind, text)

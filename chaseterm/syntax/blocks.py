"""A long text as blocks of whole statements, so that an edit rewrites one block."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import cast

from chaseterm.model.facts import CompactFact
from chaseterm.syntax.bulk import Entry

# As editors count them, which is not as `str.splitlines` does.
_LINE_BREAK = re.compile(r"\r\n?|\n")


class Block:
    __slots__ = ("_line_starts", "breaks", "ends", "entries", "ids", "index", "text", "types")

    def __init__(
        self, text: str, lengths: Sequence[int], ids: Sequence[int], entries: list[Entry]
    ) -> None:
        self.index = 0
        self.fill(text, lengths, ids, entries)

    def fill(
        self, text: str, lengths: Sequence[int], ids: Sequence[int], entries: list[Entry]
    ) -> None:
        self.text, self.ids, self.entries = text, ids, entries
        self.types = frozenset(map(type, entries))
        self.ends = array("I", accumulate(lengths))
        self.breaks = text.count("\n")
        if "\r" in text:
            self.breaks += text.count("\r") - text.count("\r\n")
        self._line_starts: Sequence[int] | None = None

    @property
    def line_starts(self) -> Sequence[int]:
        """The offset after each line break."""
        if self._line_starts is None:
            self._line_starts = array("I", map(re.Match.end, _LINE_BREAK.finditer(self.text)))
        return self._line_starts

    def facts(self) -> Sequence[CompactFact]:
        if CompactFact not in self.types:
            return ()
        if len(self.types) == 1:
            return cast("list[CompactFact]", self.entries)
        return [entry for entry in self.entries if isinstance(entry, CompactFact)]

    def start_of(self, index: int) -> int:
        return self.ends[index - 1] if index else 0


class BlockText:
    """Offsets count code points, and lines count from 0."""

    def __init__(self, blocks: list[Block]) -> None:
        self.blocks: list[Block] = []
        self._sizes: list[int] = []
        self._breaks: list[int] = []
        self.replace(0, 0, blocks or [Block("", [], [], [])])

    def replace(self, first: int, last: int, blocks: list[Block]) -> None:
        """Puts `blocks` in the place of `self.blocks[first:last]`."""
        self.blocks[first:last] = blocks
        self._sizes[first:last] = [len(block.text) for block in blocks]
        self._breaks[first:last] = [block.breaks for block in blocks]
        shifted = len(blocks) != last - first
        for index in range(first, len(self.blocks) if shifted else last):
            self.blocks[index].index = index
        self.offsets = list(accumulate(self._sizes, initial=0))
        self.lines = list(accumulate(self._breaks, initial=0))

    def __len__(self) -> int:
        return self.offsets[-1]

    def __str__(self) -> str:
        return "".join([block.text for block in self.blocks])

    @property
    def line_count(self) -> int:
        return self.lines[-1] + 1

    def block_at(self, offset: int) -> Block:
        return self.blocks[min(bisect_right(self.offsets, offset), len(self.blocks)) - 1]

    def slice(self, start: int, end: int) -> str:
        start = max(start, 0)
        first = self.block_at(start)
        base = self.offsets[first.index]
        if end - base <= len(first.text):
            return first.text[start - base : max(end - base, 0)]
        blocks = self.blocks[first.index : self.block_at(end).index + 1]
        return "".join([block.text for block in blocks])[start - base : end - base]

    def line_start(self, line: int) -> int:
        """Past the last line, the end of the text."""
        if line <= 0:
            return 0
        if line >= self.line_count:
            return len(self)
        index = bisect_right(self.lines, line - 1) - 1
        return self.offsets[index] + self.blocks[index].line_starts[line - self.lines[index] - 1]

    def line_text(self, line: int) -> str:
        return self.slice(self.line_start(line), self.line_start(line + 1)).rstrip("\r\n")

    def position(self, offset: int) -> tuple[int, int]:
        """The line and the column."""
        block = self.block_at(offset)
        inside = offset - self.offsets[block.index]
        starts = block.line_starts
        passed = bisect_right(starts, inside)
        line = self.lines[block.index] + passed
        return line, (inside - starts[passed - 1] if passed else offset - self.line_start(line))

"""The text of a file whose statements lag behind it, because they are being read or analysed."""

from __future__ import annotations

from chaseterm.syntax.blocks import Block, BlockText

Edit = tuple[int, int, str]  # a span, and what takes its place

_BLOCK_SIZE = 1 << 16


class Draft:
    def __init__(self, text: str) -> None:
        self.text = BlockText(_blocks(text))
        self.edits: list[Edit] = []  # that the statements have yet to follow

    def edit(self, start: int, end: int, new: str) -> None:
        text = self.text
        # One character more on each side, so that no `\r\n` comes to lie across two blocks.
        first, last = text.block_at(max(start - 1, 0)).index, text.block_at(end + 1).index + 1
        before, after = text.slice(text.offsets[first], start), text.slice(end, text.offsets[last])
        text.replace(first, last, _blocks(before + new + after))
        self.edits.append((start, end, new))


def _blocks(text: str) -> list[Block]:
    blocks, start = [], 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_SIZE) + 1 or len(text)
        blocks.append(Block(text[start:end], [], [], []))
        start = end
    return blocks or [Block("", [], [], [])]

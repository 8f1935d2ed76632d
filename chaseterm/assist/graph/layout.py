"""Places a small graph in rows from top to bottom, so that SVG needs no Graphviz."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

Point = tuple[float, float]

_ROW_HEIGHT = 42
_GAP = 18
_SWEEPS = 8


class Link(NamedTuple):
    source: int
    target: int
    caption_width: float


class Layout(NamedTuple):
    centres: list[Point]
    # For each link, from its source's centre to its target's, with a point in each row between.
    routes: list[list[Point]]
    captions: list[Point]
    width: float
    height: float


def lay_out(widths: Sequence[float], links: Sequence[Link]) -> Layout:
    """Nodes take the even rows. A link reserves a slot in each row that it crosses."""
    row_of = [2 * depth for depth in _depths(len(widths), links)]
    sizes = list(widths)
    chains, captions = [], []
    for source, target, caption_width in links:
        first, last = row_of[source], row_of[target]
        between = list(range(first, last, 1 if first < last else -1))[1:] or [first + 1]
        slots = range(len(sizes), len(sizes) + len(between))
        row_of += between
        sizes += [0] * len(between)
        between_nodes = slots[::2]
        captions.append(between_nodes[len(slots) // 4])  # about the middle one
        sizes[captions[-1]] = caption_width
        chains.append([source, *slots, target])
    xs = _columns(row_of, sizes, chains)
    points = [(x, (row + 0.5) * _ROW_HEIGHT) for x, row in zip(xs, row_of, strict=True)]
    return Layout(
        points[: len(widths)],
        [[points[slot] for slot in chain] for chain in chains],
        [points[slot] for slot in captions],
        max((x + size / 2 for x, size in zip(xs, sizes, strict=True)), default=0) + _GAP,
        (max(row_of, default=0) + 1) * _ROW_HEIGHT,
    )


def _depths(count: int, links: Sequence[Link]) -> list[int]:
    """Longest paths, once the links that close a cycle have been turned round."""
    successors: list[list[int]] = [[] for _ in range(count)]
    for source, target, _ in links:
        successors[source].append(target)
    finished: list[int] = []
    seen: set[int] = set()
    pending = [(-1, iter(range(count)))]
    while pending:
        node = next((n for n in pending[-1][1] if n not in seen), None)
        if node is None:
            finished.append(pending.pop()[0])
        else:
            seen.add(node)
            pending.append((node, iter(successors[node])))
    place = {node: index for index, node in enumerate(reversed(finished))}
    downwards = [sorted(link[:2], key=place.__getitem__) for link in links if link[0] != link[1]]
    depths = [0] * count
    for upper, lower in sorted(downwards, key=lambda pair: place[pair[0]]):
        depths[lower] = max(depths[lower], depths[upper] + 1)
    return depths


def _columns(row_of: list[int], sizes: list[float], chains: list[list[int]]) -> list[float]:
    """Moves everything towards the mean of its neighbours, keeping each row free of overlaps."""
    rows: list[list[int]] = [[] for _ in range(max(row_of, default=0) + 1)]
    for slot, row in enumerate(row_of):
        rows[row].append(slot)
    neighbours: list[list[int]] = [[] for _ in sizes]
    for chain in chains:
        for one, other in pairwise(chain):
            neighbours[one].append(other)
            neighbours[other].append(one)
    xs = [0.0] * len(sizes)
    for sweep in range(_SWEEPS):
        for slots in filter(None, reversed(rows) if sweep % 2 else rows):
            wanted = {slot: fmean(xs[n] for n in neighbours[slot] or [slot]) for slot in slots}
            slots.sort(key=wanted.__getitem__)
            edge = float("-inf")
            for slot in slots:
                xs[slot] = max(wanted[slot], edge + _GAP + sizes[slot] / 2)
                edge = xs[slot] + sizes[slot] / 2
            drift = fmean(xs[slot] - wanted[slot] for slot in slots)
            for slot in slots:
                xs[slot] -= drift
    left = min((x - size / 2 for x, size in zip(xs, sizes, strict=True)), default=0)
    return [x - left + _GAP for x in xs]

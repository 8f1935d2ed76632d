"""A breadth-first search that goes no further than it is asked to."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator


def nearest_first(
    starts: Iterable[int], neighbours: Callable[[int], Iterable[int]]
) -> Iterator[tuple[int, int | None]]:
    """Each node that the starts reach, with the one that it is reached from."""
    queue = list(dict.fromkeys(starts))
    seen = set(queue)
    yield from ((start, None) for start in queue)
    for node in queue:
        for other in neighbours(node):
            if other not in seen:
                seen.add(other)
                queue.append(other)
                yield other, node

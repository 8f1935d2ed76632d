"""While a proof is sought again, the last messages about cycles stay, and move with the text."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from chaseterm.model.answers import CYCLE_CODES
from chaseterm_lsp.convert import Json

Point = tuple[int, int]  # a line, and a column as the client counts it

_MOST_MOVES = 200


class Move(NamedTuple):
    """What an edit did to the text after it."""

    uri: str
    start: Point
    old_end: Point
    new_end: Point

    def of(self, point: Point) -> Point:
        if point <= self.start and point < self.old_end:
            return point
        line, column = max(point, self.old_end)
        if line == self.old_end[0]:
            column += self.new_end[1] - self.old_end[1]
        return line + self.new_end[0] - self.old_end[0], column


class Lingering:
    def __init__(self) -> None:
        # By document: its last settled items, and the moves since. Most are never needed.
        self._kept: dict[str, tuple[list[Json], list[Move]]] = {}

    def keep(self, uri: str, items: list[Json]) -> None:
        self._kept[uri] = items, []

    def forget(self, uri: str) -> None:
        self._kept.pop(uri, None)

    def move(self, move: Move) -> None:
        for uri, (items, moves) in self._kept.items():
            if items:
                moves.append(move)
                if len(moves) > _MOST_MOVES:
                    self._moved(uri)

    def beside(self, uri: str, items: list[Json], codes: Collection[str]) -> list[Json]:
        """The items, with the kept cycles of these codes in place of their own."""
        if uri not in self._kept:
            return items
        kept = [item for item in self._moved(uri) if item["code"] in codes]
        return [item for item in items if item["code"] not in codes] + kept

    def _moved(self, uri: str) -> list[Json]:
        items, moves = self._kept[uri]

        def moved(within: str, span: Json) -> Json:
            own = [move.of for move in moves if move.uri == within]
            return {end: _through(own, point) for end, point in span.items()} if own else span

        def related(step: Json) -> Json:
            at = step["location"]
            return step | {"location": at | {"range": moved(at["uri"], at["range"])}}

        cycles = [
            item
            | {"range": span}
            | {key: list(map(related, item[key])) for key in item.keys() & ["relatedInformation"]}
            for item in filter(_is_cycle, items)
            if (span := moved(uri, item["range"]))["start"] != span["end"]  # unless it was deleted
        ]
        self.keep(uri, cycles)
        return cycles


def _is_cycle(item: Json) -> bool:
    return item.get("code") in CYCLE_CODES


def _through(moves: Iterable[Callable[[Point], Point]], position: Json) -> Json:
    point = position["line"], position["character"]
    for move in moves:
        point = move(point)
    return {"line": point[0], "character": point[1]}

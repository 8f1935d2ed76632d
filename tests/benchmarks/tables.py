"""Results as Markdown tables, and ratios judged against their marks."""

from typing import NamedTuple


class Figure(NamedTuple):
    """What docs/performance.md shows of a result, and what is compared between commits."""

    what: str
    seconds: float
    ratio: float | None = None
    unit: str = ""  # of the ratio
    memory: int = 0  # bytes

    def cells(self):
        ratio = self.ratio and f"{cell(self.ratio)} {self.unit}"
        return self.what, self.seconds, ratio, megabytes(self.memory) or None


class Table(NamedTuple):
    header: tuple
    rows: list
    figures: list = ()

    def markdown(self):
        return "\n".join(map(table_line, [self.header, ["---"] * len(self.header), *self.rows]))

    def column(self, name):
        return [row[self.header.index(name)] for row in self.rows]


class Printed(NamedTuple):
    text: str
    figures: list = ()

    def markdown(self):
        return f"```\n{self.text.strip()}\n```"


class Marks(NamedTuple):
    """Upper bounds on a ratio, from the loosest to the tightest."""

    first: float | None
    target: float
    goal: float | None

    def judge(self, ratio):
        """The cells under `JUDGED`."""
        met = [name for name, mark in self._asdict().items() if mark and ratio <= mark]
        marks = " / ".join(f"{mark:g}" if mark else "–" for mark in self)
        return ratio, marks, met[-1] if met else "none"


JUDGED = ("first / target / goal", "reached")


def judged(ratio, marks):
    return marks.judge(ratio) if marks else (ratio, None, None)


def cell(value):
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    if isinstance(value, int):
        return f"{value:,}"
    return "" if value is None else str(value)


def table_line(values):
    return f"| {' | '.join(map(cell, values))} |"


def megabytes(size):
    return size / 1e6

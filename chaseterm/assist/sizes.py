"""Counts and growth, in plain words."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor
from typing import TYPE_CHECKING, NamedTuple

from chaseterm.model.bounds import Bounds
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.sizing import size_of

if TYPE_CHECKING:
    from chaseterm.analysis.size.sizes import Size

_LONGEST = 12  # digits that are written out
_LEAST_FACTOR = Fraction(21, 20)


def number(count: int, rounded: Callable[[Fraction], int] = round) -> str:
    """Such as `609,555,576` or `1.1 × 10^12`."""
    power = len(str(count)) - 1
    if power < _LONGEST:
        return f"{count:,}"
    tenths = rounded(Fraction(count, 10 ** (power - 1)))
    return f"{tenths / 10} × 10^{power}" if tenths < 100 else f"1.0 × 10^{power + 1}"


def amount(bounds: Bounds, noun: str = "") -> str:
    """A bound is rounded so that it stays true."""
    least, most = bounds
    if most is None:
        text = f"at least {number(least, floor)}" if least else "an unknown number of"
    elif least == most:
        text = number(least)
    else:
        text = f"{f'{number(least, floor)} to' if least else 'up to'} {number(most, ceil)}"
    if not noun:
        return "unknown" if bounds == Bounds() else text
    return f"{text} {noun}{'' if bounds.estimate == 1 else 's'}"


def fires(firings: Bounds) -> str:
    exact = {Bounds.exactly(0): "never fires", Bounds.exactly(1): "fires once"}
    return exact.get(firings) or f"fires {amount(firings, 'time')}"


def on_what(size: Size) -> str:
    if size.is_sample:
        return "from one row in each predicate that no rule derives"
    return f"from {amount(size.given, 'row')}"


def size_sentence(rule_set: RuleSet) -> str | None:
    """None until it has been counted, and if nothing came of that."""
    size = size_of(rule_set)
    if size is None or not size.total.estimate:
        return None
    return f"It ends with {amount(size.total, 'atom')}, {on_what(size)}."


class Link(NamedTuple):
    rule: int
    firings: Bounds
    factor: Fraction  # how many times as often the next rule of the chain fires

    @property
    def multiplier(self) -> str:
        if self.factor < _LEAST_FACTOR:
            return ""
        return f"{float(self.factor):.2g}" if self.factor < 10 else number(round(self.factor))

    @property
    def text(self) -> str:
        effect = f", and multiplies that by {self.multiplier}" if self.multiplier else ""
        return fires(self.firings) + effect


def links_of(size: Size, rule_set: RuleSet) -> list[Link]:
    """The chain along which it grows, less the rules that an edit has since taken away."""
    chain: Sequence[int] = size.chain
    if not chain and size.predicates:
        largest = max(size.predicates, key=lambda predicate: size.predicates[predicate].estimate)
        writers = size.firings.keys() & rule_set.view.writers(largest)
        chain = sorted(writers, key=lambda id_: (-size.firings[id_].estimate, id_))[:1]
    firings = [size.firings[id_] for id_ in chain]
    factors = (Fraction(b.estimate, a.estimate or 1) for a, b in pairwise(firings + firings[-1:]))
    links = map(Link, chain, firings, factors)
    return [link for link in links if link.rule in rule_set.view.rules]


def strongest(links: Sequence[Link], most: int) -> list[Link]:
    """Those that multiply most, or else the last."""
    ranked = sorted((link for link in links if link.multiplier), key=lambda link: -link.factor)
    return ranked[:most] or list(links[-1:])


def over_limit(total: Bounds, limit: int) -> str:
    """The atoms, and how they stand to `--max-size`. Empty if they are within it."""
    least, most = total
    if most is not None and most <= limit:
        return ""
    verb = "is" if least > limit else "may be"
    return f"{amount(total, 'atom')}, which {verb} more than the maximum of {number(limit)}"

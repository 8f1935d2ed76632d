"""The predicates that may have rows which no fact, import or table lists under their name."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from chaseterm.model.rules import Predicate
from chaseterm.model.source import DataImport
from chaseterm.syntax.printing import local_name
from chaseterm.workspace.statements import Statements

_Stray = tuple[str, int | None]  # an import need not state its arity


@dataclass(frozen=True)
class Unlisted:
    doubts: frozenset[tuple[Predicate, str]]  # each with its reason
    strays: frozenset[_Stray]  # these have facts or an import, and no rule mentions them

    def __bool__(self) -> bool:
        return bool(self.doubts or self.strays)

    @cached_property
    def _known(self) -> Mapping[_Stray, str]:
        return _by_slip(self.strays)

    @cached_property
    def _reasons(self) -> Mapping[Predicate, str]:
        return dict(self.doubts)

    def doubt_about(self, predicate: Predicate) -> str:
        name, arity = predicate
        if reason := self._reasons.get(predicate):
            return reason
        if not self.strays:
            return ""
        from chaseterm.data.catalogue import slips

        near = (self._known.get((slip, own)) for slip in slips(name) for own in (arity, None))
        stray = min(filter(None, near), default=None)
        advice = "correct that name, or remove its facts or import"
        return (
            f"no rule reads the rows of `{stray}`, a near match for `{name}` ({advice})"
            if stray
            else ""
        )


def unlisted_in(
    statements: Statements, imports: Iterable[DataImport], has_tables: bool
) -> Unlisted:
    """`@top` also holds of the values of tables that no rule mentions, and so none reads. An
    ontology lists only its own individuals as named.
    """
    tops, doubts = set(statements.tops if has_tables else ()), set()
    for key, value in (
        pair for own in statements.contents.declaring.values() for pair in own.declares
    ):
        kind, _, name = key.partition(":")
        if kind == "unlisted" and statements.has(predicate := Predicate(name, 2)):
            doubts.add((predicate, f"`{local_name(name)}` may hold more: {value}"))
        elif kind == "named" and (
            has_tables or not all(f.document.dialect.has_axioms for f in statements.files)
        ):
            tops.add(Predicate(value, 1))
    doubts.update(
        (top, f"`{local_name(top.name)}` is true of the values of every table") for top in tops
    )
    return Unlisted(frozenset(doubts), _strays_among(statements, imports))


def _strays_among(statements: Statements, imports: Iterable[DataImport]) -> frozenset[_Stray]:
    in_rules = statements.engine.positions.states
    strays: set[_Stray] = {p for p in statements.contents.facts.predicates if p not in in_rules}
    for name, arity, *_ in imports:
        arities = statements.arities.of(name) if arity is None else [arity]
        if not any((name, own) in in_rules for own in arities):
            strays.add((name, arity))
    equated = (atom.predicate for egd in statements.engine.egds.values() for atom in egd.body)
    return frozenset(strays.difference(equated))


@lru_cache(maxsize=8)
def _by_slip(strays: frozenset[_Stray]) -> Mapping[_Stray, str]:
    from chaseterm.data.catalogue import slips

    ordered = sorted(strays, key=lambda stray: stray[0])
    return {(slip, arity): name for name, arity in ordered for slip in slips(name)}

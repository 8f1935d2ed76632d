"""What a rule set adds to its imports: where they start from, and which engine reads them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path

from chaseterm.analysis.view import RuleView
from chaseterm.model.answers import EngineName
from chaseterm.model.rules import Predicate
from chaseterm.model.source import DataImport, PlacedImport
from chaseterm.workspace.options import Options


def placed(
    imports: Iterable[tuple[DataImport, Path]], options: Options, engine: EngineName | None
) -> list[PlacedImport]:
    """Each is given with its file's folder. Graal has no imports, so it leaves them as they are."""

    @cache
    def folders(own: Path) -> tuple[Path, ...]:
        root = options.root or _repository_of(own) or own
        starts = (options.working_folder, own, root)
        return tuple(dict.fromkeys(Path(os.path.abspath(start)) for start in starts))

    chosen = None if engine == "graal" else engine
    return [(i._replace(engine=chosen or i.engine), folders(own)) for i, own in imports]


def _repository_of(folder: Path) -> Path | None:
    start = Path(os.path.abspath(folder))
    return next((f for f in (start, *start.parents) if os.path.exists(f / ".git")), None)


def with_folds(imports: Sequence[PlacedImport], view: RuleView) -> list[PlacedImport]:
    """Nemo may fold a rule with one body atom into its import, and then misreads the file."""

    def folds(statement: DataImport) -> Iterator[frozenset[int]]:
        matters = statement.columns or not {"int", "double"}.isdisjoint(statement.types)
        for id_ in view.readers(Predicate(statement.name, statement.arity or 0)) if matters else ():
            template = view.rules[id_][0]
            if len(template.body) == 1 and (template.computed or not template.invents):
                (body,), copied = template.body, set().union(*template.head)
                lone = (i for i, t in enumerate(body) if type(t) is int and body.count(t) == 1)
                yield frozenset(column for column in lone if body[column] not in copied)

    return [(i._replace(folds=frozenset(folds(i))), folders) for i, folders in imports]

"""Which source `chaseterm shapes` reads, and which of its tables and constants."""

from __future__ import annotations

import argparse
from collections.abc import Collection, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from chaseterm.cli.common import refuse_bad_input
from chaseterm.model.errors import InputError
from chaseterm.model.jobs import Job
from chaseterm.model.rules import Helper, Predicate
from chaseterm.model.source import DataSource, Found
from chaseterm.model.values import Spellings
from chaseterm.workspace.config import find_config, load_config
from chaseterm.workspace.loading import load_paths
from chaseterm.workspace.options import Connection, Options


class Scope(NamedTuple):
    connection: Connection
    predicates: Sequence[Predicate] | None = None  # None: every table
    constants: Collection[str] = ()
    spellings: Spellings | None = None


def scope_of(args: argparse.Namespace, job: Job) -> Scope:
    if not args.rules:
        return Scope(_connection(args.source))
    given = None if args.source is None else Connection(args.source)
    with closing(load_paths(args.rules, Options(data=given), job)) as rules:
        if not rules.options.data:
            rules.configure(rules.options._replace(data=_connection(None)))
        assert rules.options.data
        refuse_bad_input(rules)
        templates = {rule[0] for rule in rules.statements.engine.rules.values()}
        atoms = (atom for t in templates for atom in (*t.body, *t.head, *t.negated))
        constants = {term for atom in atoms for term in atom if isinstance(term, str)}
        rules.rows.share_values()
        predicates = sorted(
            p for p in rules.statements.rule_predicates() if not isinstance(p.name, Helper)
        )
        return Scope(rules.options.data, predicates, constants, rules.rows.spellings)


def _connection(source: str | None) -> Connection:
    """Under the configuration nearest to the working folder."""
    path = find_config(Path.cwd())
    config = load_config(path) if path else None
    if source is not None:
        return Connection(source, config and config.defaults.data_options)
    sets = [s for s in config.rule_sets or [config.defaults] if s.data] if config else []
    if config and any(
        (s.data, s.data_options) != (sets[0].data, sets[0].data_options) for s in sets
    ):
        names = ", ".join(f"`{rule_set.name}`" for rule_set in sets)
        raise InputError(
            f"the rule sets {names} differ in their data: name a SOURCE, "
            "or the files of one set with --rules"
        )
    if connection := config and Options().over(config, [*sets, config.defaults][0]).data:
        return connection
    raise InputError("name a SOURCE, or set `data` in chaseterm.toml")


def resolved(
    source: DataSource, wanted: Sequence[Predicate] | None, job: Job
) -> Sequence[Predicate]:
    predicates = [table.predicate for table in source.tables(job)] if wanted is None else wanted
    source.resolve(predicates, job)
    return predicates


def find_shapes(
    source: DataSource, predicates: Sequence[Predicate], constants: Collection[str], job: Job
) -> dict[Predicate, Found]:
    found = {}
    for done, predicate in enumerate(predicates):
        job.progress(f"Reading {predicate.name}", done / len(predicates))
        found[predicate] = source.shapes(predicate, constants, job)
    return found

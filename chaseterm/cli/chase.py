"""`chaseterm chase`."""

from __future__ import annotations

import argparse
import sys
from contextlib import suppress

from chaseterm.analysis.chase import run_chase
from chaseterm.analysis.chase.clash import Clash
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.firings import constants_in
from chaseterm.analysis.search.world import rows_of
from chaseterm.analysis.size.given import Given
from chaseterm.analysis.size.measuring import count
from chaseterm.analysis.size.sizes import Subject
from chaseterm.assist.phrases import plural
from chaseterm.assist.sizes import amount
from chaseterm.cli.common import add_rule_set_arguments, sound_rule_sets
from chaseterm.cli.progress import print_above_bar, terminal_job
from chaseterm.model.errors import DataError, InputError, LimitError
from chaseterm.model.jobs import BudgetSpent, Job
from chaseterm.model.outcome import Start
from chaseterm.model.rules import Atom, Constant, Term
from chaseterm.model.templates import expand
from chaseterm.syntax.dialects import dialect_named
from chaseterm.workspace.rule_set import RuleSet

_DEFAULT_ATOMS = 1_000_000
_FORECAST_SECONDS = 5


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f"expected a positive number, not {text!r}")
    return int(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_rule_set_arguments(parser)
    parser.add_argument(
        "--max-atoms",
        type=_count,
        default=_DEFAULT_ATOMS,
        metavar="N",
        help=f"stop at this many atoms, given ones included (default: {_DEFAULT_ATOMS:,})",
    )


def run(args: argparse.Namespace) -> int:
    """Exits with 0 at a fixpoint, and with 3 at the bound."""
    code = 0
    for rule_set in sound_rule_sets(args, Job()):
        statements, limits = rule_set.statements, rule_set.options.limits
        if args.max_atoms > max(limits.chase_atoms, _DEFAULT_ATOMS):
            raise LimitError(f"--max-atoms is more than {limits.describe('chase_atoms')}")
        for id_, problem in rule_set.problems():
            if problem.gap:
                located = statements.locate(id_)
                raise InputError(problem.message, located.document.name, located.line)
        most = min(args.max_atoms, limits.chase_atoms)
        rules = list(map(expand, statements.engine.rules.values()))
        egds = list(statements.engine.egds.values())
        with terminal_job() as job, job.within(rule_set.options.budget):
            facts = _given_facts(rule_set, job)
            if forecast := _forecast(rule_set, facts, most, job):
                print_above_bar(f"warning: {forecast}, so it will stop at --max-atoms")
            job.progress("Chasing")
            try:
                result = run_chase(rules, facts, rule_set.chase, most, job, egds=egds)
            except Clash as clash:
                located = statements.locate(list(statements.engine.egds)[clash.rule - len(rules)])
                raise InputError(clash.message, located.document.name, located.line) from None
        _print(result.facts, facts, constants_in(statements.engine.rules.values()))
        if not facts:
            print("there are no facts to start from: add some, or give --data", file=sys.stderr)
        ending = "reached a fixpoint" if result.finished else "was stopped by --max-atoms"
        size = plural(len(result.facts), "atom")
        print(f"the {rule_set.chase} chase {ending} at {size}", file=sys.stderr)
        code = code if result.finished else 3
    return code


def _given_facts(rule_set: RuleSet, job: Job) -> list[Atom]:
    facts, limits = list(rule_set.statements.contents.facts.of()), rule_set.options.limits
    for link in rule_set.links:
        with link.source(job) as source:
            for predicate, table in source.resolve(rule_set.statements.predicates(), job).items():
                job.progress(f"Reading {table.label}")
                rows = source.rows(predicate, max(limits.chase_atoms - len(facts), 0), job)
                if rows is None:
                    why = table.doubt or (
                        f"it holds only shapes, or more rows than {limits.describe('chase_atoms')}"
                    )
                    raise DataError(f"cannot take the rows of {table.label}: {why}")
                facts += [Atom(predicate.name, tuple(map(Constant, row))) for row in rows]
    return facts


def _forecast(rule_set: RuleSet, facts: list[Atom], most: int, job: Job) -> str | None:
    """Why the chase cannot finish, if that shows at once."""
    chase, engine, setting = (
        f"the {rule_set.chase} chase",
        rule_set.statements.engine,
        rule_set.setting(),
    )
    with suppress(BudgetSpent), job.within(_FORECAST_SECONDS):
        rows = rows_of(Start(frozenset(), facts), Meter(job))
        on_facts = setting._replace(assumes="data", own_rows=rows, data_rows=None)
        if engine.assess(on_facts).verdict == "does-not-terminate":
            return f"{chase} never ends on these rows"
        subject = Subject(engine.rules, list(engine.egds.values()), setting.variant)
        if (total := count(subject, Given(facts, job), job).total).least > most:
            return f"{chase} has {amount(total, 'atom')}"
    return None


def _print(facts: tuple[Atom, ...], given: list[Atom], constants: tuple[str, ...]) -> None:
    """As .tgd facts. Those have no nulls, so a null is a bare name that no constant has."""
    tgd = dialect_named("tgd")
    taken = {t.text for fact in given for t in fact.terms if isinstance(t, Constant)}.union(
        constants
    )
    nulls: dict[Term, str] = {}

    def spelling(term: Term) -> str:
        if isinstance(term, Constant):
            return tgd.print_term(term, {})
        if term not in nulls:
            name = f"_n{len(nulls) + 1}"
            while name in taken:
                name += "_"
            nulls[term] = name
        return nulls[term]

    sys.stdout.writelines(
        f"{tgd.print_name(fact.name, {})}({', '.join(map(spelling, fact.terms))}) .\n"
        for fact in facts
    )

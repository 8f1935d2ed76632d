"""`chaseterm chase`."""

from __future__ import annotations

import argparse
import sys
from contextlib import suppress
from functools import reduce
from itertools import chain

from chaseterm.analysis.chase import run_chase
from chaseterm.analysis.chase.clash import Clash
from chaseterm.analysis.chase.meter import Meter
from chaseterm.analysis.chase.stuck import Stuck
from chaseterm.analysis.chase.unifying import run_unifying
from chaseterm.analysis.firings import constants_in
from chaseterm.analysis.search.world import rows_of
from chaseterm.analysis.size.chasing import chased
from chaseterm.analysis.size.given import Given
from chaseterm.analysis.size.measuring import count
from chaseterm.analysis.size.sizes import Size, Subject
from chaseterm.assist.phrases import plural, value_text
from chaseterm.assist.sizes import amount
from chaseterm.cli.common import add_rule_set_arguments, sound_rule_sets
from chaseterm.cli.progress import print_above_bar, terminal_job
from chaseterm.model import literals
from chaseterm.model.errors import DataError, InputError, LimitError
from chaseterm.model.jobs import BudgetSpent, Job
from chaseterm.model.outcome import Start
from chaseterm.model.rules import Atom, Constant, Rule, Term, operations_in
from chaseterm.model.source import constant_of
from chaseterm.model.templates import expand
from chaseterm.model.values import is_numeral
from chaseterm.syntax.dialect import CannotPrint, Dialect
from chaseterm.syntax.dialects import dialect_named
from chaseterm.workspace.rule_set import RuleSet

_DEFAULT_ATOMS = 1_000_000
_FORECAST_SECONDS = 5
_FORECAST_ATOMS = 20_000  # of a trial run, where computed values cannot be counted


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
                raise _placed(problem.message, rule_set, id_)
        for id_ in statements.engine.egds:
            own = statements.locate(id_).statement
            if own.premise and not own.premise.is_pure:
                why = (
                    "an axiom leaves open which values are equal"
                    if own.original
                    else "an EGD has a condition"
                )
                raise _placed(f"the chase cannot be run here: {why}", rule_set, id_)
        most = min(args.max_atoms, limits.chase_atoms)
        compact = statements.engine.rules
        rules, typed = _rules(rule_set)
        egds = list(statements.engine.egds.values())
        with terminal_job() as job, job.within(rule_set.options.budget):
            facts = _given_facts(rule_set, job)
            if typed:
                facts = _with_kinds(facts, rules)
            if forecast := _forecast(rule_set, facts, most, job):
                print_above_bar(f"warning: {forecast}, so it will stop at --max-atoms")
            job.progress("Chasing")
            try:
                if rule_set.has_axioms:
                    result, names = run_unifying(rules, facts, rule_set.chase, most, job, egds)
                else:
                    result, names = (
                        run_chase(rules, facts, rule_set.chase, most, job, egds=egds),
                        {},
                    )
            except Stuck as stuck:
                raise _placed(stuck.message, rule_set, list(compact)[stuck.rule]) from None
            except Clash as clash:
                egd = list(statements.engine.egds)[clash.rule - len(rules)]
                raise _placed(clash.message, rule_set, egd) from None
        _print(result.facts, facts, constants_in(compact.values()), typed)
        for lost, kept in names.items():
            print(f"{value_text(lost)} is the same as {value_text(kept)}", file=sys.stderr)
        if not facts:
            print("there are no facts to start from: add some, or give --data", file=sys.stderr)
        ending = "reached a fixpoint" if result.finished else "was stopped by --max-atoms"
        size = plural(len(result.facts), "atom")
        print(f"the {rule_set.chase} chase {ending} at {size}", file=sys.stderr)
        code = code if result.finished else 3
    return code


def _placed(message: str, rule_set: RuleSet, id_: int) -> InputError:
    located = rule_set.statements.locate(id_)
    return InputError(message, located.document.name, located.line)


def _rules(rule_set: RuleSet) -> tuple[list[Rule], Dialect | None]:
    """If some compute or compare, their dialect too. Then the kinds of values count."""
    statements, compact = rule_set.statements, rule_set.statements.engine.rules
    computing = next((id_ for id_, rule in compact.items() if rule[0].formulas), None)
    if computing is None:
        return list(map(expand, compact.values())), None

    def as_written(id_: int) -> Rule:
        """A compact rule does not say which of `1` and `"1"` stands where."""
        kinds = compact[id_][0].kinds
        written = len(dict(kinds)) < len(kinds) and statements.locate(id_).statement.rule
        return written or expand(compact[id_])

    return list(map(as_written, compact)), statements.locate(computing).document.dialect


def _with_kinds(facts: list[Atom], rules: list[Rule]) -> list[Atom]:
    """A value that comes without one is a number if it looks like one. Otherwise it takes the kind
    that the files give to its text, or is a string.
    """
    atoms = chain(facts, *(rule.body + rule.head + rule.negated for rule in rules))
    operations = (o for rule in rules for e in rule.conditions for o in operations_in(e))
    terms = chain(*(atom.terms for atom in atoms), *(o.operands for o in operations))
    kinds = {t.text: t.kind for t in terms if isinstance(t, Constant) and t.kind}

    def kinded(term: Term) -> Term:
        if not isinstance(term, Constant) or term.kind:
            return term
        number = literals.number(term.text) if is_numeral(term.text) else None
        return number or Constant(term.text, kinds.get(term.text, "string"))

    return [Atom(name, tuple(map(kinded, terms))) for name, terms in facts]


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
                    message = f"cannot take the rows of {table.label}: {why}"
                    for id_, statement in rule_set.statements.contents.declaring.items():
                        names = [found.name for found in statement.imports]
                        if link is not rule_set.data and predicate.name in names:
                            raise _placed(message, rule_set, id_)
                    raise DataError(message)
                facts += [Atom(predicate.name, tuple(map(constant_of, row))) for row in rows]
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
        size = count(subject, given := Given(facts, job), job)
        if most < _FORECAST_ATOMS and any(rule[0].formulas for rule in engine.rules.values()):
            limits = setting.limits._replace(chase_atoms=_FORECAST_ATOMS)
            size = reduce(Size.narrowed, chased(subject, given, limits, job), size)
        if size.total.least > most:
            return f"{chase} has {amount(size.total, 'atom')}"
    return None


def _print(
    facts: tuple[Atom, ...], given: list[Atom], constants: tuple[str, ...], typed: Dialect | None
) -> None:
    """As .tgd facts, but with the values of a dialect whose kinds count. Those have no nulls, so a
    null is a bare name that no constant has.
    """
    tgd = dialect_named("tgd")
    taken = {t.text for fact in given for t in fact.terms if isinstance(t, Constant)}.union(
        constants
    )
    nulls: dict[Term, str] = {}

    def spelling(term: Term) -> str:
        if isinstance(term, Constant):
            if typed:
                with suppress(CannotPrint):
                    return typed.print_term(term, {})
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

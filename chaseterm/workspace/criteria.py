"""Runs the costly criteria on a rule set's open question."""

from __future__ import annotations

import time
from collections.abc import Callable, Collection, Sequence
from contextlib import ExitStack
from functools import partial

from chaseterm.analysis.engine import Engine
from chaseterm.analysis.questions import Question
from chaseterm.analysis.result import Failure, Result
from chaseterm.model.errors import InputError
from chaseterm.model.jobs import BudgetSpent, Job
from chaseterm.model.methods import BUDGET
from chaseterm.model.outcome import Start
from chaseterm.model.rules import Atom, Predicate
from chaseterm.workspace.data_link import DataLink
from chaseterm.workspace.tasks import Task


def criteria_task(
    engine: Engine,
    question: Question,
    facts: Collection[Atom],
    links: Sequence[DataLink],
    budget: float,
    unknown: frozenset[Predicate],
    doubt_about: Callable[[Predicate], str],
) -> Task:
    wish = question.wish
    working = [link for link in links if link.error is None]
    unknown = question.predicates if len(working) < len(links) else question.predicates & unknown
    unconstrained = {"any": None, "sources": question.sources, "data": frozenset[Predicate]()}

    def answer(job: Job) -> Result:
        from chaseterm.analysis.decide import decide

        start = Start(unconstrained[wish.setting.assumes], facts, unknown)
        with job.within(budget), ExitStack() as stack:
            doubts = {p: doubt for p in question.predicates if (doubt := doubt_about(p))}
            if working or doubts:
                from chaseterm.data.sources import doubt_source, union

                sources = [stack.enter_context(link.source(job)) for link in working]
                sources += [doubt_source(doubts)] if doubts else []
                start = start._replace(data=union(sources))
            return decide(question.rules, wish, start, job)

    def run(job: Job) -> Callable[[], None]:
        started = time.perf_counter()
        try:
            result = answer(job)
        except BudgetSpent as spent:
            result = Result(failure=Failure(BUDGET, str(spent)))
        except InputError as error:
            return partial(fail, error)
        return partial(engine.record, question, result, time.perf_counter() - started)

    def fail(error: InputError) -> None:
        give_up(error.message)
        if working and engine.is_current(question):
            working[-1].fail(error)

    def give_up(reason: str) -> None:
        engine.record(question, Result(failure=Failure(BUDGET, reason)))

    return Task(
        "Looking for a proof",
        run,
        give_up,
        lambda: engine.is_current(question),
        subject=(tuple(question.rules), wish.terms),
    )

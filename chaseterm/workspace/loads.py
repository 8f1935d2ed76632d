"""The two tasks that load a large rule set while the editor goes on: reading, then analysing."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from chaseterm.model.jobs import Job
from chaseterm.workspace.files import Reading, RuleFile
from chaseterm.workspace.rule_set import RuleSet
from chaseterm.workspace.tasks import Load, Task

# Is shown a rule set on the task's thread: once it has a verdict, and again when it is ready.
Onlooker = Callable[[Load, RuleSet], None]


def load_task(rule_set: RuleSet, onlooker: Onlooker, then: Callable[[], None]) -> Task | None:
    """The next step, if it is loading. `then` follows it, unless the set has moved on."""
    load = rule_set.load
    if load is None or load.failure:
        return None
    readers = {file: file.reader() for file in rule_set.files if not file.is_read}
    twin = rule_set.twin()

    def read(job: Job) -> Callable[[], None]:
        return partial(take, {file: reader(job) for file, reader in readers.items()})

    def take(readings: dict[RuleFile, Reading]) -> None:
        if rule_set.load is load:
            for file, reading in readings.items():
                file.take(reading)
            rule_set.reload()
            then()

    def analyse(job: Job) -> Callable[[], None]:
        twin.analyse(job)
        for step in (twin.assessment, twin.prepare_for_edits):
            job.check()
            step()
            job.check()
            onlooker(load, twin)
        return adopt

    def adopt() -> None:
        if rule_set.load is load:
            rule_set.adopt(twin)
            then()

    def give_up(reason: str) -> None:
        load.failure = reason
        then()

    verb, run = ("Reading", read) if readers or load.reads else ("Analysing", analyse)
    title = f"{verb} {rule_set.name}"
    return Task(title, run, give_up, lambda: rule_set.load is load, subject=load)

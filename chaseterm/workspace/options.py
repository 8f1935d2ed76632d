"""How one rule set is to be checked."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from chaseterm.data.options import DataOptions
from chaseterm.model.choices import Choices
from chaseterm.model.gaps import Gap
from chaseterm.model.limits import Limits
from chaseterm.model.source import DataSource
from chaseterm.workspace.config import Config, RuleSetConfig
from chaseterm.workspace.config.values import DEFAULT_NAME

DEFAULT_BUDGET = 10.0


class Connection(NamedTuple):
    spec: str | DataSource
    options: DataOptions | None = None
    base: Path | None = None  # where a relative path starts
    password: str | None = None
    configured: bool = False  # it may name `${VARIABLES}`
    trusted: bool = True

    def __repr__(self) -> str:
        return "Connection(...)"  # keeps passwords out of logs


class Options(NamedTuple):
    # What the user asked for wins over a file's comment, and that over the configuration.
    asked: Choices = Choices()
    configured: Choices = Choices()
    dialect: str | None = None
    data: Connection | None = None
    budget: float | None = None
    max_size: int | None = None  # in atoms
    limits: Limits = Limits()
    materialise: bool = False
    stays_open: bool = False  # so that a message should say when its data was read
    gaps: tuple[Gap, ...] = ()  # why the files may not be those that the user means
    left_out: tuple[str, ...] = ()  # the ontologies in folders of rule files
    trusted: bool = True  # a configured source may be connected, and read the environment
    working_folder: Path = Path()  # an editor's is the workspace folder
    root: Path | None = None  # of the configuration
    baseline: Path | None = None
    set_name: str = DEFAULT_NAME  # empty if sets are configured, and none has the files
    is_part: bool = False  # the files are only some of that set's

    def with_gaps(self, gaps: Iterable[Gap]) -> Options:
        return self._replace(gaps=(*self.gaps, *gaps))

    def over(self, config: Config, rule_set: RuleSetConfig) -> Options:
        """Fills in what the user left open."""
        data = self.data
        if data is not None:
            data = data._replace(options=data.options or rule_set.data_options)
        elif rule_set.data is not None:
            data = Connection(
                rule_set.data, rule_set.data_options, config.root, None, True, self.trusted
            )
        return self._replace(
            configured=Choices.of(partial(getattr, rule_set)),
            dialect=self.dialect or rule_set.dialect,
            data=data,
            budget=rule_set.budget if self.budget is None else self.budget,
            max_size=rule_set.max_size if self.max_size is None else self.max_size,
            limits=config.limits,
            root=config.root,
            baseline=self.baseline or (config.root / own if (own := rule_set.baseline) else None),
            set_name=rule_set.name or ("" if config.rule_sets else DEFAULT_NAME),
        )

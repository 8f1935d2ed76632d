"""Failures that are the input's fault. Their text is shown to the user as it is."""

from __future__ import annotations


class InputError(Exception):
    """Bad input: the message names the cause, and the fields name the place, counted from 1."""

    def __init__(self, message: str, file: str | None = None, line: int = 1, column: int = 1):
        super().__init__(message)
        self.message, self.file, self.line, self.column = message, file, line, column

    def __str__(self) -> str:
        if self.file is None:
            return self.message
        return f"{self.file}:{self.line}:{self.column}: {self.message}"


class ConfigError(InputError):
    """A configuration that cannot be used. The message names the key."""


class DataError(InputError):
    """Data that cannot be read. The message never holds a password."""


class DataChanged(DataError):
    """Two answers of one source disagree, so the earlier are out of date."""


class LimitError(InputError):
    """Input past one of the stated limits. The message names the limit and its setting."""

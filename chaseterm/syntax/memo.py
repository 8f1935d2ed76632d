"""A dictionary that computes what it lacks, so that looking up many keys runs at C speed."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

MEMO_SIZE = 1 << 17
_Key = TypeVar("_Key", bound=Hashable)
_Value = TypeVar("_Value")


class Memo(dict[_Key, _Value], Generic[_Key, _Value]):
    def __init__(self, compute: Callable[[_Key], _Value], size: int = MEMO_SIZE) -> None:
        self._compute, self._size = compute, size

    def __missing__(self, key: _Key) -> _Value:
        if len(self) >= self._size:
            self.clear()
        value = self[key] = self._compute(key)
        return value

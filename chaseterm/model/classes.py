"""Union-find."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TypeVar

Member = TypeVar("Member", bound=Hashable)


class Classes(dict[Member, Member]):
    """Each member's parent. One that has none names its class."""

    def find(self, member: Member) -> Member:
        while member in self:
            parent = self[member]
            self[member] = self.get(parent, parent)
            member = parent
        return member

    def unite(self, lost: Member, kept: Member) -> bool:
        """Whether they were apart. The class of `kept` keeps its name."""
        lost, kept = self.find(lost), self.find(kept)
        if lost != kept:
            self[lost] = kept
        return lost != kept

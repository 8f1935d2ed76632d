"""Bounds on input and work, set well above real use."""

from typing import NamedTuple


class Limits(NamedTuple):
    """Each field is also a key of the configuration's `[limits]` table, spelt with hyphens."""

    file_bytes: int = 1 << 30  # of a rule file, after unpacking
    statement_length: int = 1 << 20
    nesting: int = 100  # of brackets in one statement
    # In an ontology:
    list_length: int = 100_000
    entity_text: int = 10_000_000  # that XML's entities add, beyond ten times the file's length
    unfolding: int = 100_000  # nodes and atoms, beyond one for each character
    arity: int = 2_000
    include_depth: int = 64
    shapes: int = 200_000  # derived while deciding linear rules
    chase_atoms: int = 3_000_000  # held by any one chase
    # From these on, a chase that stops is `huge-chase`.
    huge_row: int = 1_000_000  # atoms from one row
    huge_chase: int = 100_000_000  # atoms from the known rows

    def describe(self, field: str) -> str:
        """The words that every refusal uses to name a limit and its setting."""
        key = field.replace("_", "-")
        return f"the limit of {getattr(self, field):,} (raise `limits.{key}` in chaseterm.toml)"

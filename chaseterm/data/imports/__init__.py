"""The data that rule files import by themselves, read as their engine reads it."""

"""The maintained position graph, its components and its cycles."""

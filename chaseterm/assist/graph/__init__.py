"""Drawings of the dependency graph, and the steps of a chase round one cycle."""

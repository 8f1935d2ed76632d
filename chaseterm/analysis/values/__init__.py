"""Reasoning about computed values, for every database at once. Numbers are taken to be exact."""

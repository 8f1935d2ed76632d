"""Tells the cycles that a baseline knows from those that are new."""

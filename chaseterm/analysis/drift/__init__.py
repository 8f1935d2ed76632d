"""The search for a loop whose values drift. `certificates/` has the proof that it goes on."""

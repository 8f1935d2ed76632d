"""How many atoms a finite chase ends with, counted without running it."""

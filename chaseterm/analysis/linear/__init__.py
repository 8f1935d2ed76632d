"""The exact method for linear rules: which shapes of rows lead round a cycle."""

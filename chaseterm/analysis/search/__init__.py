"""What the costly criteria share: one question, its slices, and the searches through chases."""

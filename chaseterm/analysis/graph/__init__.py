"""The maintained graphs of positions and of shapes, with their components and cycles."""

"""Social accounting matrices."""

"""From Pyomo expressions to a checked solution."""

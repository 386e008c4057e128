"""Studies that work for every model: sweeps, sensitivity, subtotals, explanations and optimal policy."""

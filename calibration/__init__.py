"""From data workbooks to benchmarks, and the builders of the bundled data."""

"""Equations of the bundled models. Each module with a `build` function is one model."""

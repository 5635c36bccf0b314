"""The Jupyter adapter for lampi."""

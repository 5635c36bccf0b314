"""Evaluation on a Dask cluster: `driver` finds the work, and `cluster` has it done."""

"""Terms as objects named by their hash, and their evaluation on a Dask cluster."""

"""The compiled engine: core term → intermediate form → Python code → native code."""

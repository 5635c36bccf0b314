"""The compiled engine: core term → intermediate form → Python code or native code."""

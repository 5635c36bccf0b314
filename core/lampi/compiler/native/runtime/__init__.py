"""The run-time system. Python never runs these functions: `llvm/dialect.py` compiles them."""

"""All that knows LLVM: how its assembly is written, and how that becomes machine code."""

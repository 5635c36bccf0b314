"""Hot arithmetic → machine code, through llvmlite."""

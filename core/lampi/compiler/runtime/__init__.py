"""What generated code runs on: its values, its effects, its limits, and read-back."""

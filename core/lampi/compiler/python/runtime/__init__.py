"""What generated code runs on: its values, its effects, and read-back."""

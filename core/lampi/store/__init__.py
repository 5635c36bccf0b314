"""Terms as objects named by their hash."""

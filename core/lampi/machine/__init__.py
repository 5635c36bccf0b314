"""The paper's stack machine."""

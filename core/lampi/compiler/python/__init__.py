"""The intermediate form → Python code, and what that runs on."""

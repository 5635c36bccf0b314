"""The rules for declarations.

Start at `definitions`. It calls `data`, and `generalisation` for the holes that are left in a type.
`external` has `foreign` and `packed`.
"""

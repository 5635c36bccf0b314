"""From the surface tree to core terms: scopes, types, holes and pattern matching."""

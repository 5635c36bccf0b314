"""The lazy, dependently typed λΠ calculus."""

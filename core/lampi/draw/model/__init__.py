"""What to show: the part of a state that fits, as boxes, rows and names."""

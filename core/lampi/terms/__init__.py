"""Core terms, and what every engine shares about them."""

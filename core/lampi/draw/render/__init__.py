"""How it looks: SVG, marked source, plain text and DOT."""

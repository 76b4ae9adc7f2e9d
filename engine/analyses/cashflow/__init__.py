"""What the notes receive through the waterfall."""

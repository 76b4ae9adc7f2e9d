"""From cells to numbers in known units."""

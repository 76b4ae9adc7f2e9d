"""Rating symbols and scales, and the agencies' default histories."""

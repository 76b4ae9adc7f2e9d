"""Who defaults when, along paths of the factors."""

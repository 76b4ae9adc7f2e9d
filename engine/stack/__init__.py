"""A deal's classes as a whole: editing them together, and reading them from a term sheet."""

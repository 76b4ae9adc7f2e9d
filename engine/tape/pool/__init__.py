"""From positions to obligors with their default risk."""

"""What a tranche is worth, and what capital it needs."""

"""The collateral's cash, and who gets it."""

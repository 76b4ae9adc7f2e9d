"""Loss models: exposures in, distributions out."""

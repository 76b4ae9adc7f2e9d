"""Prices, spreads and capital."""

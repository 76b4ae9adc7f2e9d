"""Tranches that a pool or an investor holds."""

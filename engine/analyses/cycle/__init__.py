"""The deal through the credit cycle, and under stress."""

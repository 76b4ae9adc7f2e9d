"""Cheaper models of the loss, for comparison or for work that needs thousands of distributions."""

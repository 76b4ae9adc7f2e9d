"""The pool as arrays, and the graph of the deals below it."""

"""The pool and its tranches at the horizon."""

"""How the stack is cut, and what each tranche is like."""

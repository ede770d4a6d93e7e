"""`factored`: left recursion and common starts, rewritten away."""

"""The four continuations, the trampoline, and the plain definition of each form."""

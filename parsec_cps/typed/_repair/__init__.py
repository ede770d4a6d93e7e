"""`repair` for a checked grammar, which searches with the recogniser and runs no callback."""

"""Trees as regular expressions, and what can be read off a user's own."""

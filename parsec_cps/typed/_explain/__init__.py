"""Putting conflicts in words. It is imported only when an error is read."""

"""`Parser` and its vocabulary."""

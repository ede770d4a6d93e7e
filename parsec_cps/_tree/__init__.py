"""The tree that both layers build, and what can be read off it without running it."""

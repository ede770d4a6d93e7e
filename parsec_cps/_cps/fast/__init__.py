"""Shortcuts that give the same replies as the plain steps, with fewer calls."""

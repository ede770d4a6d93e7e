"""Positions, errors and their text. Imports nothing else from the package."""

"""The readings of a text in their order, and their values, given where each sequence splits."""

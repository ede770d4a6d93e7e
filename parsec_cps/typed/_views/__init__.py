"""A grammar as text, as a diagram, and as random sentences."""

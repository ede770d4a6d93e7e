"""The continuation-passing machine: each node of a tree becomes a step."""

"""Any context-free grammar: an Earley recogniser, and the readings that it finds."""

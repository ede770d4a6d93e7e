"""`repair`: what both layers share, and the search by parsing again that a `Parser` needs."""

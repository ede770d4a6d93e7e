"""Tokens: how a `Lexer` cuts text, plainly and by one regex."""

"""The LL(1) checker, and the compiler of checked grammars."""

"""The LL(1) checker."""

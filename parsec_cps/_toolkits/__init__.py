"""The steps behind `language` and `indent`."""

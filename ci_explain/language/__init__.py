"""Phrase books, and what differs between languages: plurals, nouns, numbers and order."""

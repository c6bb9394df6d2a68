"""Frozen facts about a unit or the index, then their wording."""

"""A study whose texts are tables by language, and that study in one language."""

"""The study file and its table, read and checked."""

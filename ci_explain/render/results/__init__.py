"""Results as records, and what the commands print of them as text, JSON and CSV."""

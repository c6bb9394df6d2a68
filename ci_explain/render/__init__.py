"""Figures, HTML, Markdown, PDF, JSON, CSV and the output folder."""

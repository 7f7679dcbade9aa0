"""Presentation: the terminal, JSON, Markdown, HTML and exports."""

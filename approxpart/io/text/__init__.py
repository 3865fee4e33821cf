"""A file as text: bytes, lines, words and rows of numbers."""

"""The objectives: each says how answers are valued, and which search and provers suit it."""

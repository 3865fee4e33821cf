"""Amortized cuts, and the algorithm of Feige and Krauthgamer that is built on them."""

"""Bounds that know how little the lighter side of a cut weighs."""

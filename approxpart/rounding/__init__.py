"""Turning a metric into a cut."""

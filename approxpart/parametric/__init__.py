"""Minimum cuts whose edge costs are affine in a few parameters."""

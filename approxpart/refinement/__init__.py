"""Multilevel search and local improvement of partitions."""

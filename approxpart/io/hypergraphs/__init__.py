"""Hypergraph files."""

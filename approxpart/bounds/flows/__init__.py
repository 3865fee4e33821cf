"""Bounds from a flow for each part, which use fixed nodes and migration."""

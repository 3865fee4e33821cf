"""Bounds for large meshes: flows between clusters, and trees packed on the clusters."""

"""The multilevel scheme for hypergraphs, with its coarsening and its refiners."""

"""Branch and bound on the parts of single nodes, with a tree packing in each case."""

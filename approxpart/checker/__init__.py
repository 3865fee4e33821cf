"""The independent check of a result. It shares the input gate with the solvers, and no more."""

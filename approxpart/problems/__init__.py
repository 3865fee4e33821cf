"""The public functions: each checks its arguments, has `solve` do the work, and returns."""

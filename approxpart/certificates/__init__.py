"""Proofs of lower bounds, as plain data. `approxpart.checker` says what they prove."""

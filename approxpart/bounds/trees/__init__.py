"""The graph LPs whose rows are trees, as oracles for `lp`."""

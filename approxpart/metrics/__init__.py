"""The linear programs on graphs, as row oracles for `lp`."""

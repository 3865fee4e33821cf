"""The formats that have a grammar, a module each."""

"""From a checked request to a result: choose heuristics and provers, run them, assemble."""

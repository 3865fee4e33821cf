"""Edge lists: tables with a row per edge, in any dialect."""

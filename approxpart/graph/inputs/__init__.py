"""What users hold in memory, as `Tables`."""

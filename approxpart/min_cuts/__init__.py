"""Global minimum cuts on arrays, exact for integers of any size."""

"""The semidefinite relaxation with walk inequalities, solved in low rank."""

"""The relaxations that prove lower bounds."""

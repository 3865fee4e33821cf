"""The exceptions that the library raises on purpose."""


class InvalidGraphError(ValueError):
    """The input is not a graph that the function accepts."""


class InfeasibleError(ValueError):
    """No answer can exist."""


class NotFoundError(RuntimeError):
    """The search ended with neither an answer nor a proof that none exists."""


class VerificationError(Exception):
    """A result does not hold for the graph that it was checked against."""

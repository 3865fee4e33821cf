"""Cut and partition graphs, with a proof of how good the answer is."""

from approxpart.errors import InfeasibleError, InvalidGraphError, NotFoundError, VerificationError
from approxpart.graph.core import Graph

__all__ = ["Graph", "InfeasibleError", "InvalidGraphError", "NotFoundError", "VerificationError"]

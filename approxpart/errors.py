"""The exceptions and warnings that the library raises on purpose."""


class InvalidGraphError(ValueError):
    """The input is not a graph that the function accepts.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> ap.bisection(nx.Graph())
    Traceback (most recent call last):
    approxpart.errors.InvalidGraphError: the graph has no nodes
    """


class InfeasibleError(ValueError):
    """No answer can exist.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> ap.partition(nx.path_graph(2), 3)
    Traceback (most recent call last):
    approxpart.errors.InfeasibleError: cannot make 3 non-empty parts from 2 node(s)
    """


class NotFoundError(RuntimeError):
    """The search ended with neither an answer nor a proof that none exists.

    Examples
    --------
    >>> import approxpart as ap
    >>> issubclass(ap.NotFoundError, ap.InfeasibleError)
    False
    """


class VerificationError(Exception):
    """A result does not hold for the graph that it was checked against.

    Examples
    --------
    >>> import networkx as nx, approxpart as ap
    >>> ap.verify(nx.path_graph(3), ap.bisection(nx.path_graph(4)))
    Traceback (most recent call last):
    approxpart.errors.VerificationError: the result is for another number of nodes
    """


class CertificateWarning(RuntimeWarning):
    """The checker refused a certificate that the library made, which is a bug in the library.

    The result is still sound: it has the same cut, and the bound of the next best proof.

    Examples
    --------
    >>> import approxpart as ap
    >>> issubclass(ap.CertificateWarning, RuntimeWarning)
    True
    """

"""Under a time limit, the flows around fixed nodes come first unless they would take much of it."""

import networkx as nx
import pytest

import approxpart as ap
from approxpart.bounds.flows import prover


@pytest.mark.parametrize("share, is_first", [(0.25, True), (0.75, False)])
def test_flows_that_fit_the_time_limit_do_not_wait(monkeypatch, share, is_first):
    G = nx.ring_of_cliques(3, 5)  # two edges leave each clique, and a clique's own cuts cost four
    construct, first_bounds = prover.FlowProver.__init__, []

    def at_that_share(self, constraints, context, descends):
        edges = len(constraints.instance.edges.tails)
        monkeypatch.setattr(prover, "FLOW_WORK", int(share * context.budget / (3 * edges)))
        construct(self, constraints, context, descends)
        first_bounds.append(self.bound)

    monkeypatch.setattr(prover.FlowProver, "__init__", at_that_share)
    result = ap.partition(G, 3, fixed={2: 0, 7: 1, 12: 2}, time_limit=60)
    assert first_bounds == [pytest.approx(3 if is_first else 0)]
    assert result.value == ap.verify(G, result) == 3

import pytest

from approxpart.solve.scheduler import Scheduler


@pytest.fixture
def stop_after(monkeypatch):
    """Raise Ctrl-C once a call's schedulers have taken that many steps. With None, count them."""
    step, state = Scheduler._step, {"left": None, "taken": 0}

    def counted(self, account):
        state["taken"] += 1
        if state["left"] is not None and state["taken"] > state["left"]:
            state["left"] = None
            raise KeyboardInterrupt
        step(self, account)

    def arm(count):
        taken = state["taken"]
        state.update(left=count, taken=0)
        return taken

    monkeypatch.setattr(Scheduler, "_step", counted)
    return arm

"""A clock that stands still while any thread compiles or loads a kernel."""

import os
import threading
import time


class CompileClock:
    """`stop` and `resume` come in nested pairs, from the one thread that holds Numba's lock.

    A thread that only waits for that lock does not stop the clock: if Ctrl-C ends the wait, Numba
    does not report it, and the clock would never be resumed.
    """

    def __init__(self) -> None:
        self._holder: int | None = None
        self._depth = 0
        # The seconds left out, and when the clock stopped. One tuple, as any thread may read it.
        self._state: tuple[float, float | None] = 0.0, None

    def stop(self) -> None:
        if self._holder != threading.get_ident():
            self.release()
            self._holder = threading.get_ident()
            self._state = self._state[0], time.perf_counter()
        self._depth += 1

    def resume(self) -> None:
        self._depth -= 1
        if self._depth <= 0:
            self.release()

    def release(self) -> None:
        """Run on, however many calls of `resume` are missing."""
        left_out, stopped = self._state
        if stopped is not None:
            self._state = left_out + time.perf_counter() - stopped, None
        self._holder, self._depth = None, 0

    def __enter__(self) -> None:
        self.stop()

    def __exit__(self, *_: object) -> None:
        self.resume()

    def read(self) -> float:
        if self._holder == threading.get_ident():  # so Ctrl-C has kept it from resuming
            self.release()
        left_out, stopped = self._state
        return (time.perf_counter() if stopped is None else stopped) - left_out


CLOCK = CompileClock()
if hasattr(os, "register_at_fork"):  # a thread that is compiling does not live on in the child
    os.register_at_fork(after_in_child=CLOCK.release)

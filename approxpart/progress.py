"""The progress bar, which appears on standard error once a call runs long."""

import sys
from typing import Any

DELAY = 2.0  # seconds before an unasked-for bar appears


class Bar:
    def __init__(self, title: str, wanted: bool | None) -> None:
        self._title = title
        self._delay = 0.0 if wanted else DELAY
        self._enabled = _someone_is_watching() if wanted is None else wanted
        self._bar: Any = None
        self._next_update = 0.0

    def update(self, seconds: float, done: float, figures: dict[str, Any]) -> None:
        """Show that the fraction `done` of the call is over."""
        if not self._enabled or seconds < max(self._delay, self._next_update):
            return
        self._next_update = seconds + 0.2
        if self._bar is None:
            from tqdm import tqdm

            layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
            self._bar = tqdm(total=1.0, desc=self._title, bar_format=layout, leave=False)
        self._bar.n = min(1.0, max(done, self._bar.n))
        self._bar.set_postfix_str(", ".join(f"{k} {float(v):.6g}" for k, v in figures.items()))

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def _someone_is_watching() -> bool:
    try:
        return "ipykernel" in sys.modules or sys.stderr.isatty()
    except (AttributeError, ValueError):  # an application has replaced the stream, or closed it
        return False

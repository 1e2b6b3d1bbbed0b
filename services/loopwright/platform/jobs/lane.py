"""How many tasks a consumer takes at once."""

import threading
from collections.abc import Callable, Sequence

from loopwright.platform.jobs.transport import PRIORITIES, URGENT


class Lane:
    """Takes `width` tasks of any priority. Once opened for an urgent one, it takes that too, up to `most` in all.

    Priorities alone order what waits, so a small job would still wait for the end of a long solve.
    """

    def __init__(self, queues: Sequence[str], width: int, most: int) -> None:
        self.queues, self.width, self.most = queues, width, most
        self.taken, self.closed = 0, False
        self.wake: Callable[[], None] = lambda: None
        """Tells the consumer that there may be room."""
        self._urgent, self._lock = False, threading.Lock()

    def admitted(self) -> Sequence[int]:
        if self.closed or self.taken >= self.most:
            return ()
        return PRIORITIES if self.taken < self.width else URGENT if self._urgent else ()

    def open_for_urgent(self, waits: bool) -> None:
        self._urgent = waits
        if waits:
            self.wake()

    def enter(self) -> None:
        with self._lock:
            self.taken += 1
            self._urgent = False

    def leave(self) -> None:
        with self._lock:
            self.taken -= 1
        self.wake()

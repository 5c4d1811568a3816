"""Lines of JSON to and from the parent, which strictly takes turns with the host.

A call that waits for the parent keeps its stack while other calls run, so each
call in progress has a lane, which is a thread. Only one of them runs at a time:
it reads the next message, and hands over to that message's lane.
"""

from __future__ import annotations

import json
import os
import threading
from queue import SimpleQueue
from typing import Any, BinaryIO, Callable

_local = threading.local()


class Channel:
    def __init__(
        self, incoming: BinaryIO, outgoing: BinaryIO, answer: Callable[[Any], bytes]
    ) -> None:
        self.incoming = incoming
        self.outgoing = outgoing
        self.answer = answer
        self.inboxes: dict[int, SimpleQueue[Any]] = {0: SimpleQueue()}

    def serve(self, lane: int, request: Any) -> None:
        while True:
            _local.call = Call(self, lane)
            request = self.exchange(lane, self.answer(request))

    def exchange(self, lane: int, line: bytes) -> Any:
        """Sends a line, and returns the next message for `lane`."""
        try:
            self.outgoing.write(line)
            self.outgoing.flush()
            target, message = json.loads(self.incoming.readline())
        except (OSError, ValueError):
            # The parent is gone, or a plugin has closed the pipes.
            os._exit(1)
        if target == lane:
            return message
        if target in self.inboxes:
            self.inboxes[target].put(message)
        else:
            self.inboxes[target] = SimpleQueue()
            threading.Thread(target=self.serve, args=(target, message)).start()
        return self.inboxes[lane].get()


class Call:
    """One request of the parent, from its arrival to its answer."""

    def __init__(self, channel: Channel, lane: int) -> None:
        self.channel = channel
        self.lane = lane

    def ask(self, question: list[Any]) -> Any:
        return self.channel.exchange(self.lane, to_line(["ask", question]))


def current_call() -> Call:
    call: Call | None = getattr(_local, "call", None)
    if call is None:
        raise RuntimeError("a plugin's own threads cannot use template values")
    return call


def to_line(message: list[Any]) -> bytes:
    return json.dumps(message, ensure_ascii=False).encode() + b"\n"

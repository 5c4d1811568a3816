"""Keeps plugins off the protocol's pipes, and ties this process to its parent."""

from __future__ import annotations

import io
import os
import select
import sys
from typing import BinaryIO, NoReturn

SIGKILL = 9


class NoInput(io.RawIOBase):
    """Standard input as plugins see it."""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: object) -> NoReturn:
        raise OSError("a plugin cannot read standard input")


def take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Moves the protocol to private descriptors; printing then goes to stderr."""
    incoming, outgoing = os.dup(0), os.dup(1)
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    os.dup2(2, 1)
    sys.stdin = io.TextIOWrapper(io.BufferedReader(NoInput()), encoding="utf-8")
    sys.stdout = sys.stderr
    start_watchdog(incoming, outgoing)
    return os.fdopen(incoming, "rb"), os.fdopen(outgoing, "wb")


def start_watchdog(incoming: int, outgoing: int) -> None:
    """Ends the host's own process group once the parent or the host is gone.

    It is a process because a thread cannot run while a plugin is stuck in C code.
    """
    if sys.platform != "win32":
        host_alive, held_by_host = os.pipe()
        if os.fork():
            os.close(host_alive)
            return
        try:
            os.close(held_by_host)
            os.close(outgoing)
            pipes = select.poll()
            pipes.register(incoming, select.POLLHUP)
            pipes.register(host_alive, select.POLLHUP)
            pipes.poll()
            os.killpg(0, SIGKILL)
        finally:
            os._exit(0)

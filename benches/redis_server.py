"""An empty Redis server on loopback, for as long as a measurement takes."""

import re
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from process import attempt

LOOPBACK = "127.0.0.1"


@dataclass(frozen=True)
class Server:
    port: int

    @property
    def url(self) -> str:
        return f"redis://{LOOPBACK}:{self.port}"

    def figure(self, name: str) -> int | None:
        """One line of the server's INFO, if it answers."""
        info = attempt(["redis-cli", "-h", LOOPBACK, "-p", str(self.port), "INFO"]).output
        found = re.search(rf"^{name}:(\d+)", info, re.MULTILINE)
        return int(found[1]) if found else None

    def used_bytes(self) -> int:
        return self.figure("used_memory") or sys.exit("redis-server has stopped")


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as listener:
        return int(listener.getsockname()[1])


@contextmanager
def running(folder: Path) -> Iterator[Server]:
    server = Server(free_port())
    # Latency histograms would count as the cache's memory.
    settings = ["--save", "", "--latency-tracking", "no", "--dir", str(folder)]
    command = ["redis-server", "--bind", LOOPBACK, "--port", str(server.port), *settings]
    try:
        child = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    except OSError as error:
        sys.exit(f"cannot run redis-server: {error.strerror}")
    with child:
        try:
            while server.figure("process_id") != child.pid:
                if child.poll() is not None:
                    sys.exit(f"redis-server did not start:\n{child.communicate()[0]}")
                time.sleep(0.05)
            yield server
        finally:
            child.terminate()

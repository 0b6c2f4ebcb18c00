"""Running a command, and what it took."""

import os
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass
class Usage:
    """What a process took and printed. The time is CPU time, and the memory is the peak."""

    seconds: float
    megabytes: float
    output: str
    status: int


def attempt(
    command: Command, environment: Mapping[str, str] | None = None, folder: Path | None = None
) -> Usage:
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        variables = {**os.environ, **(environment or {})}
        try:
            child = subprocess.Popen(command, stdout=log, stderr=log, env=variables, cwd=folder)
        except OSError as error:
            sys.exit(f"cannot run {command[0]}: {error.strerror}")
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        seconds = usage.ru_utime + usage.ru_stime
        return Usage(seconds, usage.ru_maxrss / 1024, log.read(), child.returncode)


def measure(
    command: Command, environment: Mapping[str, str] | None = None, folder: Path | None = None
) -> Usage:
    """As `attempt`, but a failure ends the benchmark."""
    usage = attempt(command, environment, folder)
    if usage.status:
        sys.exit(f"{shlex.join(map(str, command))} failed:\n{usage.output[-2000:]}")
    return usage


def limited(command: Command, seconds: int) -> Command:
    """The command under a limit of CPU time. SIGKILL ends it, as LLVM can hang on SIGXCPU."""
    return ["sh", "-c", f'ulimit -c 0; ulimit -t {seconds}; exec "$@"', "sh", *command]

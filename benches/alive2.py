"""Asking Alive2's alive-tv whether one version of a function refines another."""

import re
import signal
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from process import Usage, attempt, limited

# Alive2 calls an unknown attribute an error, and then goes on without it.
ERROR = re.compile(r"^ERROR: (?!Unsupported attribute)(.*)", re.MULTILINE)


class Verdict(StrEnum):
    VERIFIED = "verified"
    REFUTED = "refuted"
    TIMED_OUT = "timed out"
    UNSUPPORTED = "unsupported"
    VACUOUS = "always undefined"


@dataclass(frozen=True)
class Answer:
    verdict: Verdict
    reason: str
    run: Usage


def judge(run: Usage) -> Answer:
    """The exit status does not tell a refutation, so the words decide."""
    error = ERROR.search(run.output)
    reason = error[1] if error else f"exit status {run.status}"
    if "Transformation doesn't verify!" in run.output and "type check" not in reason:
        return Answer(Verdict.REFUTED, reason, run)
    if "Source function is always UB" in run.output:
        return Answer(Verdict.VACUOUS, "", run)
    if "Transformation seems to be correct!" in run.output:
        return Answer(Verdict.VERIFIED, "", run)
    if run.status == -signal.SIGKILL or re.search("Timeout|[Oo]ut of memory|memout", reason):
        return Answer(Verdict.TIMED_OUT, "", run)
    return Answer(Verdict.UNSUPPORTED, re.sub(r"(?::\s+%| ').*", "", reason)[:100], run)


@dataclass(frozen=True)
class Alive2:
    command: list[str]
    seconds: int

    def compare(self, before: Path, after: Path) -> Answer:
        # Its own limit is on the clock, and would strike early on a busy machine.
        clock_limit = f"--smt-to={self.seconds * 20_000}"
        return judge(attempt(limited([*self.command, clock_limit, before, after], self.seconds)))

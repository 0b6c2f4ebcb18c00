"""CPU time and memory of compiling at -O2 on one thread: plain, cold, warm and on a second machine.

The ways take turns file by file, to spread the machine's noise over all of them. Each program
starts with an empty cache. With a shared cache it also gets an empty server, which its cold build
fills, and another empty local cache plays the second machine.
"""

import re
import sys
import tempfile
from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import geometric_mean

import redis_server
from builds import Build
from measures.plan import Plan, groups, label
from process import measure
from tables import print_table
from targets import HOST
from timing import COLD, WARM

SECOND = "second machine"


@dataclass
class Timing:
    """Of one program, summed over its files and over the runs."""

    plain_seconds: float = 0
    seconds: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    extra_megabytes: float = 0
    has_same_objects: bool = True
    searched_again: int = 0
    server_bytes: int = 0

    def ratio(self, way: str) -> float:
        return self.seconds[way] / self.plain_seconds

    def add(self, plain: Build, ours: Build, environments: dict[str, dict[str, str]]) -> None:
        for unit in plain.units():
            alone = plain.compile(unit, plain.environment())
            self.plain_seconds += alone.seconds
            objects: set[bytes] = set()
            for way, environment in environments.items():
                usage = ours.compile(unit, environment)
                self.seconds[way] += usage.seconds
                self.extra_megabytes = max(self.extra_megabytes, usage.megabytes - alone.megabytes)
                objects.add(ours.product(unit).path.read_bytes())
            self.has_same_objects &= len(objects) == 1


def searched(plan: Plan, stats: Path) -> int:
    """How many cuts were searched by the compilers that wrote the file."""
    summary = measure([plan.plugin.path.with_name("simba-opt"), "--summary", stats]).output
    found = re.search(r"([\d,]+) searched", summary)
    return int(found[1].replace(",", "")) if found else sys.exit(f"no count in:\n{summary}")


def time_once(plan: Plan, plain: Build, timing: Timing, scratch: Path) -> None:
    ours = plan.with_plugin(plain)
    ways = {way: ours.environment(scratch / "first", way) for way in (COLD, WARM)}
    for way in ways:
        ours.stats(way).unlink(missing_ok=True)
    if not plan.has_shared_cache:
        timing.add(plain, ours, ways)
        return
    with redis_server.running(scratch) as server:
        shared = {"SIMBA_SHARED_CACHE": server.url}
        stats = scratch / "second.stats"
        second = ours.environment() | plan.plugin.environment(scratch / "second", stats)
        empty = server.used_bytes()
        timing.add(plain, ours, ways | {COLD: ways[COLD] | shared, SECOND: second | shared})
        timing.server_bytes = server.used_bytes() - empty
        timing.searched_again += searched(plan, stats)


def run(plan: Plan) -> bool:
    timings: dict[str, Timing] = defaultdict(Timing)
    for plain in replace(plan, targets=[HOST]).plain_builds("O2"):
        for _ in range(plan.compiles):
            with tempfile.TemporaryDirectory(dir=plan.settings.work) as scratch:
                time_once(plan, plain, timings[plain.name], Path(scratch))
    ways = [COLD, WARM, *([SECOND] if plan.has_shared_cache else [])]
    header = ["program", "plain, s", *ways, "extra memory, MB", "objects"]
    header += ["searched again", "server, kB"] if plan.has_shared_cache else []
    rows = [
        [
            *(label(name), f"{it.plain_seconds / plan.compiles:.1f}"),
            *(f"{it.ratio(way):.2f}x" for way in ways),
            *(f"{it.extra_megabytes:.0f}", "same" if it.has_same_objects else "DIFFER"),
            *(str(it.searched_again), f"{it.server_bytes / 1000:,.0f}"),
        ]
        for name, it in timings.items()
    ]
    for title, names in groups(list(timings)).items():
        means = (geometric_mean(timings[name].ratio(way) for name in names) for way in ways)
        rows.append([title, "", *(f"{mean:.2f}x" for mean in means), "", "", "", ""])
    print_table(header, (row[: len(header)] for row in rows))
    return all(it.has_same_objects and not it.searched_again for it in timings.values())

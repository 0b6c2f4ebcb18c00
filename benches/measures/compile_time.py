"""CPU time and memory of compiling at -O2 on one thread: plain, cold and warm.

The ways take turns file by file, to spread the machine's noise over all of them. Each program
starts with an empty cache. With a shared cache, the cold build also fills the server, and a second
machine is played by another empty local cache.
"""

import tempfile
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from statistics import geometric_mean

from builds import Build
from measures.plan import Plan, groups, label
from sygus import print_table


@dataclass
class Timing:
    name: str
    seconds: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    extra_megabytes: float = 0
    has_same_objects: bool = True

    def ratio(self, way: str) -> float:
        return self.seconds[way] / self.seconds["plain"]


def ways(ours: Build, caches: Path, shared_cache: str | None) -> dict[str, dict[str, str]]:
    """The environment of each way to compile with the plugin, in order."""
    server = {"SIMBA_SHARED_CACHE": shared_cache} if shared_cache else {}
    local = {"cold": "first", "warm": "first"} | ({"shared": "second"} if server else {})
    for way in local:
        (ours.folder / f"{way}.stats").unlink(missing_ok=True)
    return {way: ours.environment(caches / cache, way) | server for way, cache in local.items()}


def time_builds(plain: Build, ours: Build, environments: dict[str, dict[str, str]]) -> Timing:
    timing = Timing(plain.name)
    for unit in plain.units():
        alone = plain.compile(unit, plain.environment())
        timing.seconds["plain"] += alone.seconds
        objects: set[bytes] = set()
        for way, environment in environments.items():
            usage = ours.compile(unit, environment)
            timing.seconds[way] += usage.seconds
            timing.extra_megabytes = max(timing.extra_megabytes, usage.megabytes - alone.megabytes)
            objects.add(ours.product(unit).path.read_bytes())
        timing.has_same_objects &= len(objects) == 1
    return timing


def run(plan: Plan) -> bool:
    timings: list[Timing] = []
    for plain in plan.plain_builds("O2"):
        ours = plan.with_plugin(plain)
        with tempfile.TemporaryDirectory(dir=plan.settings.work) as caches:
            timings.append(time_builds(plain, ours, ways(ours, Path(caches), plan.shared_cache)))
    columns = ["cold", "warm", *(["shared"] if plan.shared_cache else [])]
    rows = [
        [
            *(label(it.name), f"{it.seconds['plain']:.1f}"),
            *(f"{it.ratio(way):.2f}x" for way in columns),
            *(f"{it.extra_megabytes:.0f}", "same" if it.has_same_objects else "DIFFER"),
        ]
        for it in timings
    ]
    for title, names in groups([timing.name for timing in timings]).items():
        members = [timing for timing in timings if timing.name in names]
        means = (geometric_mean(it.ratio(way) for it in members) for way in columns)
        rows.append([title, "", *(f"{mean:.2f}x" for mean in means), "", ""])
    print_table(["program", "plain, s", *columns, "extra memory, MB", "objects"], rows)
    return all(timing.has_same_objects for timing in timings)

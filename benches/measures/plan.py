"""What a measure is asked to do, and what the measures share."""

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from builds import Build, Settings, build
from plugin import Plugin
from programs import EVERY_PROGRAM, HELD_OUT
from targets import HOST


@dataclass(frozen=True)
class Plan:
    settings: Settings
    plugin: Plugin
    programs: list[str]
    targets: list[str] | None
    level: str | None
    runs: int
    compiles: int
    listed: int
    has_shared_cache: bool
    variants: list[str]

    def plain_builds(self, level: str, targets: Sequence[str] = (HOST,)) -> Iterator[Build]:
        """The arguments are the measure's defaults. Only C is compiled for other machines."""
        for name in self.programs:
            for target in self.targets or targets:
                if target == HOST or EVERY_PROGRAM[name].language == "C":
                    print(f"{name} for {target} at -{self.level or level}", file=sys.stderr)
                    yield build(self.settings, name, target, self.level or level, None)

    def with_plugin(self, plain: Build) -> Build:
        return build(self.settings, plain.name, plain.target, plain.level, self.plugin)


def label(name: str) -> str:
    language = EVERY_PROGRAM[name].language
    note = "held out" if name in HELD_OUT else language
    return name if note == "C" else f"{name} ({note})"


# Which programs a mean is taken over.
GROUPS: dict[str, Callable[[str], bool]] = {
    "C, tuned on": lambda name: EVERY_PROGRAM[name].language == "C" and name not in HELD_OUT,
    "C": lambda name: EVERY_PROGRAM[name].language == "C",
    "tuned on": lambda name: name not in HELD_OUT,
    "all": lambda name: True,
}


def groups(names: Sequence[str]) -> dict[str, set[str]]:
    """Each distinct group of several rows, under its most general title."""
    titles = {frozenset(filter(has, names)): title for title, has in GROUPS.items()}
    return {
        f"**mean, {title}**": set(members)
        for members, title in titles.items()
        if sum(name in members for name in names) > 1
    }


def behaves_alike(plain: Build, ours: Build) -> bool:
    """Links both workloads, and compares what they print."""
    plain.link()
    ours.link()
    expected, found = plain.run(), ours.run()
    if expected.status or not expected.output:
        sys.exit(f"{plain.folder}/run fails without the plugin:\n{expected.output[-2000:]}")
    is_alike = (found.status, found.output) == (0, expected.output)
    if not is_alike:
        print(f"WRONG: {ours.folder}/run differs from {plain.folder}/run", flush=True)
    return is_alike

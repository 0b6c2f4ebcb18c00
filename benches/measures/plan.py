"""What a measure is asked to do, and what the measures share."""

import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import records
from builds import Build, Settings, build
from plugin import Plugin
from programs import EVERY_PROGRAM, FOR_WASM, HELD_OUT
from records import Record
from targets import HOST, WASM
from timing import Times

SomeBuild = TypeVar("SomeBuild", bound=Build)
Result = TypeVar("Result")


def is_built_for(name: str, target: str) -> bool:
    """Only C is compiled for other machines."""
    if target == WASM:
        return name in FOR_WASM
    return target == HOST or EVERY_PROGRAM[name].language == "C"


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
    images: list[str]
    boards: list[str] | None
    lto: list[bool]
    wants_warm: bool
    jobs: int
    record_file: Path | None

    def builds(self, level: str, targets: Sequence[str]) -> list[Build]:
        """Without the plugin. The arguments are the measure's defaults."""
        return [
            build(self.settings, name, target, self.level or level, None)
            for name in self.programs
            for target in self.targets or targets
            if is_built_for(name, target)
        ]

    def plain_builds(self, level: str, targets: Sequence[str] = (HOST,)) -> Iterator[Build]:
        """As `builds`, and shows which one's turn it is."""
        for plain in self.builds(level, targets):
            plain.announce()
            yield plain

    def for_each(
        self, work: Callable[["Plan", SomeBuild], Result], builds: Sequence[SomeBuild]
    ) -> list[Result]:
        """Whole builds run side by side, so that each still fills its cache in the same order."""
        for plain in builds:
            plain.units()  # Two threads must not fetch the same sources.
        with ThreadPoolExecutor(self.jobs) as pool:
            return list(pool.map(lambda plain: work(self, plain), builds))

    def record(
        self, kind: str, plain: Build, sizes: tuple[int, int, int | None], times: Times
    ) -> Record:
        """The sizes are the plain one, ours and GCC's."""
        return Record(
            kind=kind,
            program=plain.name,
            target=plain.target,
            flags=plain.flags,
            plugin=self.plugin.library_key,
            options=self.plugin.options,
            plain_bytes=sizes[0],
            our_bytes=sizes[1],
            gcc_bytes=sizes[2],
            plain_seconds=times.plain,
            cold_seconds=times.cold,
            warm_seconds=times.warm,
        )

    def keep(self, found: list[Record]) -> None:
        if self.record_file:
            records.append(self.record_file, found)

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

"""One program, compiled for one target at one level, with a plugin or without.

Each object is kept under a key of its compiler, command and source, and made again only when that
changes. The folder of a build with a plugin is named for the plugin and its options.
"""

import functools
import sys
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path

from keys import digest
from plugin import Plugin
from process import Command, Usage, attempt, measure
from programs import EVERY_PROGRAM, WORKLOADS, Program, RustProgram, fetch
from targets import GCC, HOSTED, WASM, WASM_FLAGS

RUST_MAIN = """fn main() {
    let seed = |place| std::env::args().nth(place).unwrap().parse::<u64>().unwrap();
    (seed(1)..=seed(2)).for_each(workload::run)
}
"""

# The seeds of a workload's input. A profile comes from others than are measured.
ONE_SEED, TRAINING_SEEDS = range(1, 2), range(101, 104)


class Profiling(Enum):
    NONE = ""
    GENERATE = "-training"
    USE = "-profiled"


@dataclass(frozen=True)
class Settings:
    """What all builds of one run share."""

    work: Path
    llvm: str
    wants_remarks: bool
    wants_stats: bool
    has_outliner: bool
    profiling: Profiling = Profiling.NONE

    @property
    def outliner_flags(self) -> list[str]:
        """The outliner moves code between functions, which hides what happened to each."""
        return [] if self.has_outliner else ["-mno-outline"]

    def tool(self, name: str) -> str:
        return f"{name}-{self.llvm}"

    def workload(self, name: str) -> Path:
        """A copy in the work folder, so that no result depends on where the project lies."""
        copy = self.work / "sources" / name
        text = (WORKLOADS / name).read_bytes()
        if not copy.exists() or copy.read_bytes() != text:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(text)
        return copy


@dataclass(frozen=True)
class Unit:
    """What one run of the compiler makes one object of."""

    name: str
    source: Path
    flags: tuple[str, ...]


@functools.cache
def version(tool: str) -> str:
    return measure([tool, "--version"]).output


class Product:
    """A file, and beside it the key of what made it."""

    def __init__(
        self, path: Path, command: Command, source: Path, inputs: Sequence["Product"] = ()
    ) -> None:
        self.path, self.command = path, command
        self.stamp = path.with_suffix(".key")
        recipe = version(str(command[0])) + repr([str(word) for word in command])
        recipe += "".join(it.key for it in inputs)
        self.key: str = digest(recipe.encode() + source.read_bytes())

    def is_current(self) -> bool:
        return self.path.exists() and self.stamp.exists() and self.stamp.read_text() == self.key

    def make(self, environment: Mapping[str, str]) -> Usage:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.stamp.unlink(missing_ok=True)
        usage = measure(self.command, environment)
        if "internal error" in usage.output:
            sys.exit(f"the plugin failed on {self.path}:\n{usage.output[-2000:]}")
        self.stamp.write_text(self.key)
        return usage


class Build(ABC):
    def __init__(
        self, settings: Settings, name: str, target: str, level: str, plugin: Plugin | None
    ) -> None:
        self.settings, self.name, self.plugin = settings, name, plugin
        self.target, self.level = target, level
        kind = f"{target}-{level}{''.join(settings.outliner_flags)}{settings.profiling.value}"
        self.folder = settings.work / name / kind / (plugin.key if plugin else "plain")

    @property
    def flags(self) -> str:
        """Those that tell this build from others for its target."""
        return " ".join([f"-{self.level}", *self.settings.outliner_flags])

    def announce(self) -> None:
        # One write, since builds run side by side.
        sys.stderr.write(f"{self.name} for {self.target} at {self.flags}\n")

    @abstractmethod
    def units(self) -> list[Unit]:
        """In an order in which they can be compiled."""

    @abstractmethod
    def object_command(self, unit: Unit, output: Path) -> Command: ...

    @abstractmethod
    def ir_command(self, unit: Unit, output: Path) -> Command:
        """For optimized bitcode with line tables. What it reads is in place when this returns."""

    @abstractmethod
    def link_command(self, objects: list[Path], output: Path) -> Command: ...

    def environment(self, cache: Path | None = None, purpose: str = "build") -> dict[str, str]:
        """Unless another is named, all builds with one library share a cache."""
        if self.plugin is None:
            return {}
        cache = cache or self.settings.work / "caches" / f"{self.plugin.library_key}.sqlite"
        cache.parent.mkdir(parents=True, exist_ok=True)
        stats = self.stats(purpose) if self.settings.wants_stats else None
        return self.plugin.environment(cache, stats)

    def stats(self, purpose: str) -> Path:
        return self.folder / f"{purpose}.stats"

    def product(self, unit: Unit) -> Product:
        path = self.folder / f"{unit.name}.o"
        return Product(path, self.object_command(unit, path), unit.source)

    def products(self) -> list[Product]:
        """All that a build makes, in order."""
        return [self.product(unit) for unit in self.units()]

    def profile_flags(self, prefix: str) -> list[str]:
        """Both compilers spell them alike, after the `prefix`."""
        match self.settings.profiling:
            case Profiling.NONE:
                return []
            case Profiling.GENERATE:
                return [f"{prefix}profile-generate={self.folder / 'counts'}"]
            case Profiling.USE:
                return [f"{prefix}profile-use={self.profile}"]

    @functools.cached_property
    def profile(self) -> Path:
        """It is made once, by a plain build that counts."""
        settings = replace(self.settings, profiling=Profiling.GENERATE)
        training = type(self)(settings, self.name, self.target, self.level, None)
        path = training.folder / "merged.profdata"
        if not path.exists():
            training.link()
            if (usage := training.run(seeds=TRAINING_SEEDS)).status:
                sys.exit(f"{training.folder}/run fails:\n{usage.output[-2000:]}")
            counts = training.folder / "counts"
            measure([self.settings.tool("llvm-profdata"), "merge", counts, "-o", path])
        return path

    def clang_plugin_flags(self) -> list[str]:
        flags = [f"-fpass-plugin={self.plugin.path}"] if self.plugin else []
        if self.plugin and self.settings.wants_remarks:
            flags += ["-Rpass=simba", "-fno-caret-diagnostics"]
        return flags

    def compile(self, unit: Unit, environment: Mapping[str, str]) -> Usage:
        return self.make(self.product(unit), environment)

    def make(self, product: Product, environment: Mapping[str, str]) -> Usage:
        usage = product.make(environment)
        product.path.with_suffix(".log").write_text(usage.output)
        if not self.settings.wants_remarks:
            sys.stderr.write(usage.output)
        return usage

    def make_missing(self) -> None:
        for product in self.products():
            if not product.is_current():
                self.make(product, self.environment())

    def objects(self) -> list[Path]:
        self.make_missing()
        return [self.product(unit).path for unit in self.units()]

    def link(self) -> None:
        measure(self.link_command(self.objects(), self.folder / "run"))

    def run(self, *wrapper: str, seeds: range = ONE_SEED) -> Usage:
        """Runs the linked workload, with the same arguments and variables in every build."""
        script = EVERY_PROGRAM[self.name].script
        arguments: list[str | Path] = [str(seeds[0]), str(seeds[-1])]
        arguments += [self.settings.workload(script)] if script else []
        return attempt(["env", "-i", *wrapper, "./run", *arguments], folder=self.folder)


class ClangBuild(Build):
    @property
    def program(self) -> Program:
        program = EVERY_PROGRAM[self.name]
        assert isinstance(program, Program)
        return program

    def units(self) -> list[Unit]:
        files = self.program.files(fetch(self.program, self.settings.work))
        return [Unit(file.stem, file, self.program.flags) for file in files]

    def clang(self) -> list[str]:
        machine = WASM_FLAGS if self.target == WASM else HOSTED[self.target]
        flags = [f"-{self.level}", "-w", *self.settings.outliner_flags, *machine]
        return [self.settings.tool("clang"), *flags, *self.profile_flags("-f")]

    def object_command(self, unit: Unit, output: Path) -> Command:
        flags = self.clang_plugin_flags()
        return [*self.clang(), *unit.flags, *flags, "-c", unit.source, "-o", output]

    def ir_command(self, unit: Unit, output: Path) -> Command:
        flags = ["-emit-llvm", "-gline-tables-only"]
        return [*self.clang(), *unit.flags, *flags, "-c", unit.source, "-o", output]

    def link_command(self, objects: list[Path], output: Path) -> Command:
        headers = f"-I{fetch(self.program, self.settings.work)}"
        libraries = ["-lm", *(["-lstdc++"] if self.program.language == "C++" else [])]
        driver = WORKLOADS / f"{self.name}.c"
        return [*self.clang(), headers, driver, *objects, *libraries, "-o", output]


class GccBuild(ClangBuild):
    """The same objects from GCC at -Os, to compare with."""

    def object_command(self, unit: Unit, output: Path) -> Command:
        return [GCC[self.target], "-Os", "-w", *unit.flags, "-c", unit.source, "-o", output]


class RustBuild(Build):
    """The workload is a unit too, because generic code is compiled where it is used."""

    def units(self) -> list[Unit]:
        program = EVERY_PROGRAM[self.name]
        assert isinstance(program, RustProgram)
        work = self.settings.work
        crates = [
            Unit(it.crate.replace("-", "_"), fetch(it, work) / it.sources, it.flags)
            for it in program.crates
        ]
        return [*crates, Unit("workload", self.settings.workload(f"{self.name}.rs"), ())]

    def rustc(self, libraries: list[Unit]) -> list[str]:
        flags = ["--edition=2021", "--cap-lints=allow", f"-Copt-level={self.level[1]}"]
        flags += ["-Ccodegen-units=1", "-Cembed-bitcode=no", f"-Ldependency={self.folder}"]
        flags += [f"--extern={it.name}={self.folder}/lib{it.name}.rlib" for it in libraries]
        return ["rustc", *flags, *self.profile_flags("-C")]

    def library(self, unit: Unit) -> list[str]:
        units = self.units()
        flags = ["--crate-type=rlib", f"--crate-name={unit.name}", *unit.flags, str(unit.source)]
        return [*self.rustc(units[: units.index(unit)]), *flags]

    def environment(self, cache: Path | None = None, purpose: str = "build") -> dict[str, str]:
        return {"RUSTC_BOOTSTRAP": "1", **super().environment(cache, purpose)}

    def object_command(self, unit: Unit, output: Path) -> Command:
        flags = [f"-Zllvm-plugins={self.plugin.path}"] if self.plugin else []
        if self.plugin and self.settings.wants_remarks:
            flags.append("-Cremark=simba")
        return [*self.library(unit), *flags, "--emit=obj,link", f"--out-dir={output.parent}"]

    def ir_command(self, unit: Unit, output: Path) -> Command:
        self.objects()
        flags = ["--emit=llvm-bc", "-Cdebuginfo=line-tables-only"]
        return [*self.library(unit), *flags, "-o", output]

    def link_command(self, objects: list[Path], output: Path) -> Command:
        main = self.folder / "main.rs"
        main.write_text(RUST_MAIN)
        return [*self.rustc(self.units()), "-Cstrip=debuginfo", main, "-o", output]


def build(settings: Settings, name: str, target: str, level: str, plugin: Plugin | None) -> Build:
    kind = RustBuild if isinstance(EVERY_PROGRAM[name], RustProgram) else ClangBuild
    return kind(settings, name, target, level, plugin)


def gcc_build(plain: Build) -> Build | None:
    if not isinstance(plain, ClangBuild) or plain.target not in GCC:
        return None
    settings = replace(plain.settings, has_outliner=True)
    return GccBuild(settings, plain.name, plain.target, "Os-gcc", None)

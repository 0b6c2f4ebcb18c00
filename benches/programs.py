#!/usr/bin/env python3
"""Build real C programs with and without the plugin, and compare the builds and their behaviour.

    benches/programs.py                              all five programs, at default and deep
    benches/programs.py zlib lua --effort default    a subset

Cargo fetches the sources. The work folder keeps the IR and the remarks of each build; delete it
when clang changes. Times are CPU seconds, with the plugin on one thread.
The exit status is 1 if a program's workload prints anything else than with the plain build.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from sygus import print_table

WORKLOADS = Path(__file__).resolve().parent / "workloads"
INTEGER_INSTRUCTION = re.compile(
    r"^  %\S+ = (?:(?:add|sub|mul|[us]div|[us]rem|shl|[la]shr|and|or|xor|trunc|[zs]ext|freeze|icmp)"
    r"(?: [a-z]+)* {int} |select [^,]*, {int} |(?:tail )?call .*@llvm\.(?:[us](?:min|max|cmp)|abs"
    r"|ct(?:pop|lz|tz)|fsh[lr]|bswap|bitreverse|[us]\w+\.(?:sat|with\.overflow))\.)".format(
        int=r"(?:i\d+|<\d+ x i\d+>)"
    ),
    re.MULTILINE,
)


@dataclass(frozen=True)
class Program:
    crate: str
    version: str
    folder: str
    sources: str
    flags: tuple[str, ...] = ()
    script: str | None = None


PROGRAMS = {
    "zlib": Program("libz-sys", "1.1.33", "src/zlib", "*.c", ("-DHAVE_UNISTD_H",)),
    "lz4": Program("lz4-sys", "1.11.1", "liblz4/lib", "*.c"),
    "lua": Program("lua-src", "551.1.1", "lua-5.4.9", "*.c", ("-DLUA_USE_POSIX",), "lua.lua"),
    "zstd": Program("zstd-sys", "2.2.0", "zstd/lib", "*com*/*.c", ("-DZSTD_DISABLE_ASM",)),
    "sqlite": Program("libsqlite3-sys", "0.35.0", "sqlite3", "sqlite3.c", (), "sqlite.sql"),
}


@dataclass
class Usage:
    """What a process took and printed."""

    seconds: float
    megabytes: float
    output: str


@dataclass
class Build:
    text_bytes: int
    instructions: int
    rewrites: int


def measure(command: list[str | Path], environment: dict[str, str] | None = None) -> Usage:
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        child = subprocess.Popen(
            command, stdout=log, stderr=log, env=os.environ | (environment or {})
        )
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        output = log.read()
    if child.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{output[-2000:]}")
    return Usage(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output)


def fetch(program: Program, work: Path) -> Path:
    """The folder of the program's sources."""
    manifest = work / "Cargo.toml"
    manifest.write_text(
        '[package]\nname = "sources"\nedition = "2024"\n[lib]\npath = "none.rs"\n[workspace]\n'
        f'[dependencies]\n{program.crate} = {{ version = "={program.version}", '
        "default-features = false }\n"
    )
    listing = subprocess.check_output(
        ["cargo", "metadata", "--quiet", "--format-version=1", f"--manifest-path={manifest}"]
    )
    package = next(it for it in json.loads(listing)["packages"] if it["name"] == program.crate)
    return Path(package["manifest_path"]).parent / program.folder


class Bench:
    """The builds of one program, each in a folder named for its variant."""

    def __init__(self, name: str, options: argparse.Namespace) -> None:
        self.name = name
        self.program = PROGRAMS[name]
        self.options = options
        self.work: Path = options.work / name
        self.work.mkdir(parents=True, exist_ok=True)
        self.sources = fetch(self.program, self.work)
        self.files = sorted(self.sources.glob(self.program.sources))
        self.clang: list[str | Path] = [options.clang, "-O2", "-w", *self.program.flags]

    def compile(self, source: Path, variant: str, flags: list[str], ending: str) -> Usage:
        folder = self.work / variant
        environment = {
            "SIMBA_CACHE": str(folder / "cache.sqlite"),
            "SIMBA_OPTIONS": f"effort={variant};threads=1",
        }
        if variant != "plain":
            flags = [*flags, f"-fpass-plugin={self.options.plugin}"]
        output = folder / f"{source.stem}{ending}"
        return measure([*self.clang, *flags, source, "-o", output], environment)

    def time_compiles(self, effort: str) -> list[list[Usage]]:
        """For each file in turn: plain, with a cache that is new to it, and with a warm one."""
        shutil.rmtree(self.work / effort, ignore_errors=True)
        for variant in ("plain", effort):
            (self.work / variant).mkdir(exist_ok=True)
        return [
            [self.compile(source, variant, ["-c"], ".o") for variant in ("plain", effort, effort)]
            for source in self.files
        ]

    def link(self, variant: str) -> Build:
        """Links the workload with the objects, and looks at what was made."""
        folder = self.work / variant
        objects = sorted(folder.glob("*.o"))
        workload = WORKLOADS / f"{self.name}.c"
        measure([*self.clang, f"-I{self.sources}", workload, *objects, "-lm", "-o", folder / "run"])
        sections = measure(["size", "-A", *objects]).output
        # The plain IR of an earlier run is still good.
        remarks = "".join(
            self.compile(source, variant, ["-S", "-emit-llvm", "-Rpass=simba"], ".ll").output
            for source in self.files
            if not (folder / f"{source.stem}.ll").exists()
        )
        (folder / "remarks.txt").write_text(remarks)
        return Build(
            sum(map(int, re.findall(r"^\.text\S*\s+(\d+)", sections, re.MULTILINE))),
            sum(len(INTEGER_INSTRUCTION.findall(it.read_text())) for it in folder.glob("*.ll")),
            remarks.count("[-Rpass=simba]"),
        )

    def run(self, variant: str) -> Usage:
        script = [WORKLOADS / self.program.script] if self.program.script else []
        return measure([self.work / variant / "run", *script])

    def compare(self, effort: str) -> dict[str, str]:
        """The builds take turns, and so do their runs, to spread the machine's noise over both."""
        compiles = self.time_compiles(effort)
        alone, cold, warm = (sum(it.seconds for it in way) for way in zip(*compiles, strict=True))
        plain, ours = self.link("plain"), self.link(effort)
        runs = [(self.run("plain"), self.run(effort)) for _ in range(self.options.runs)]
        before, after = (min(run.seconds for run in side) for side in zip(*runs, strict=True))
        memory = max(second.megabytes - first.megabytes for first, second, _ in compiles)
        saved = plain.instructions - ours.instructions
        return {
            "program": self.name,
            "effort": effort,
            "workload": "same" if all(a.output == b.output for a, b in runs) else "DIFFERS",
            "rewrites": str(ours.rewrites),
            "integer instructions": f"{plain.instructions} - {saved} "
            f"({saved / plain.instructions:.2%})",
            ".text": f"{ours.text_bytes / plain.text_bytes - 1:+.2%}",
            "run time": f"{after / before - 1:+.1%}",
            "plain compile": f"{alone:.1f} s",
            "cold": f"{cold / alone:.2f}x",
            "warm": f"{warm / alone:.2f}x",
            "extra memory": f"{memory:.0f} MB",
        }


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("programs", nargs="*", help=", ".join(PROGRAMS))
    parser.add_argument("--effort", nargs="+", default=["default", "deep"])
    parser.add_argument("--plugin", type=Path, default=Path("target/release/libsimba_opt.so"))
    parser.add_argument("--clang", default="clang-22")
    parser.add_argument("--work", type=Path, default=Path("target/programs"))
    parser.add_argument("--runs", type=int, default=7, help="of each workload; the fastest counts")
    options = parser.parse_args()
    if unknown := set(options.programs) - set(PROGRAMS):
        parser.error(f"no program {unknown.pop()}; there are {', '.join(PROGRAMS)}")
    if not options.plugin.is_file():
        parser.error(f"there is no {options.plugin}; run make release")
    return options


def main() -> int:
    options = parse_arguments()
    rows = []
    for name in options.programs or PROGRAMS:
        bench = Bench(name, options)
        for effort in options.effort:
            rows.append(bench.compare(effort))
            print(*rows[-1].values(), sep="  ", file=sys.stderr)
    print_table(list(rows[0]), (list(row.values()) for row in rows))
    return 0 if all(row["workload"] == "same" for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())

"""One build of the plugin with its options, as the benchmarks load it into a compiler."""

import argparse
import os
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from keys import digest


@dataclass(frozen=True)
class Plugin:
    path: Path
    options: str

    @cached_property
    def library_key(self) -> str:
        if not self.path.is_file():
            sys.exit(f"there is no {self.path}; run make release")
        return digest(self.path.read_bytes())

    @property
    def key(self) -> str:
        """Changes with the library and the options."""
        return digest((self.library_key + self.options).encode())[:8]

    def also(self, options: str) -> "Plugin":
        return Plugin(self.path, f"{self.options};{options}") if options else self

    def environment(self, cache: Path | None, stats: Path | None = None) -> dict[str, str]:
        options = f"{self.options};stats={stats}" if stats else self.options
        return {"SIMBA_CACHE": str(cache or "off"), "SIMBA_OPTIONS": options}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--plugin", type=Path, default=Path("target/release/libsimba_opt.so"))
    parser.add_argument("--effort", default="default")
    parser.add_argument("--options", default="", help="more for the pass, such as 'cost=ir'")
    parser.add_argument("--llvm", default="22", help="the version of clang and LLVM's tools")


def from_arguments(options: argparse.Namespace) -> Plugin:
    # The user's own server would make a cold build warm.
    os.environ.pop("SIMBA_SHARED_CACHE", None)
    plugin = Plugin(options.plugin.resolve(), f"effort={options.effort};threads=1")
    return plugin.also(options.options)

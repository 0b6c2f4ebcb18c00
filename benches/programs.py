"""The real programs of the benchmarks, and where their sources come from."""

import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

WORKLOADS = Path(__file__).resolve().parent / "workloads"


@dataclass(frozen=True)
class Program:
    """Sources inside a crate. `sources` is one pattern or several, with spaces between."""

    crate: str
    version: str
    folder: str
    sources: str
    flags: tuple[str, ...] = ()
    script: str | None = None
    language: str = "C"

    def files(self, folder: Path) -> list[Path]:
        return sorted(file for pattern in self.sources.split() for file in folder.glob(pattern))


@dataclass(frozen=True)
class RustProgram:
    """Crates, each after those that it uses."""

    crates: tuple[Program, ...]
    script: None = None
    language: str = "Rust"


def crate(name: str, version: str, *features: str) -> Program:
    flags = tuple(f'--cfg=feature="{feature}"' for feature in features)
    return Program(name, version, "src", "lib.rs", flags, language="Rust")


# Lua seeds its hashes and its sort from the clock, and instruction counts have to repeat.
LUA_FLAGS = ("-DLUA_USE_POSIX", "-Dluai_makeseed(L)=0", "-Dl_randomizePivot()=0")
ADA_FLAGS = ("-std=c++20", "-DADA_INCLUDE_URL_PATTERN=0")
BZIP2_FILES = "blocksort.c bzlib.c *compress.c *table.c huffman.c"

# The C libraries on which the pass is tuned.
PROGRAMS = {
    "zlib": Program("libz-sys", "1.1.33", "src/zlib", "*.c", ("-DHAVE_UNISTD_H",)),
    "lz4": Program("lz4-sys", "1.11.1", "liblz4/lib", "*.c"),
    "lua": Program("lua-src", "551.1.1", "lua-5.4.9", "*.c", LUA_FLAGS, "lua.lua"),
    "zstd": Program("zstd-sys", "2.2.0", "zstd/lib", "*com*/*.c", ("-DZSTD_DISABLE_ASM",)),
    "sqlite": Program("libsqlite3-sys", "0.35.0", "sqlite3", "sqlite3.c", (), "sqlite.sql"),
}
# Never look at this one while tuning: it shows what the pass does to code that it has not met.
HELD_OUT = {"bzip2": Program("bzip2-sys", "0.1.13", "bzip2-1.0.8", BZIP2_FILES)}
# What is also compiled for WebAssembly.
FOR_WASM = ["zlib"]
EVERY_PROGRAM: dict[str, Program | RustProgram] = {
    **PROGRAMS,
    "ada": Program("ada-url", "4.0.0", "deps", "ada.cpp", ADA_FLAGS, language="C++"),
    "crates": RustProgram(
        (
            crate("adler2", "2.0.1"),
            crate("miniz_oxide", "0.9.1", "with-alloc"),
            crate("regex-lite", "0.1.9", "std", "string"),
        )
    ),
    **HELD_OUT,
}


def download(program: Program) -> Path:
    """Where Cargo has unpacked the crate."""
    with tempfile.TemporaryDirectory() as scratch:
        manifest = Path(scratch, "Cargo.toml")
        manifest.write_text(
            '[package]\nname = "sources"\nedition = "2024"\n[lib]\npath = "none.rs"\n[workspace]\n'
            f'[dependencies]\n{program.crate} = {{ version = "={program.version}", '
            "default-features = false }\n"
        )
        listing = subprocess.check_output(
            ["cargo", "metadata", "--quiet", "--format-version=1", f"--manifest-path={manifest}"]
        )
    package = next(it for it in json.loads(listing)["packages"] if it["name"] == program.crate)
    return Path(package["manifest_path"]).parent


def fetch(program: Program, work: Path) -> Path:
    """The folder of the program's sources, through a link in the work folder."""
    link = work / "sources" / f"{program.crate}-{program.version}"
    if not link.exists():
        link.parent.mkdir(parents=True, exist_ok=True)
        link.unlink(missing_ok=True)
        link.symlink_to(download(program))
    return link.resolve() / program.folder

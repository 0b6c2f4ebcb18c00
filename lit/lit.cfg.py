"""Runs llvm-tests/. `make lit` passes the folder of the built programs and LLVM's version."""

import os
import subprocess
from pathlib import Path

import lit.formats

project = Path(__file__).resolve().parent.parent
built = Path(lit_config.params.get("built", project / "target/debug")).resolve()
llvm = lit_config.params.get("llvm", "22")


def ask(*command):
    return subprocess.check_output(command, text=True).strip()


config.name = "simba"
config.suffixes = [".ll", ".c", ".cpp", ".test"]
config.test_format = lit.formats.ShTest()
config.test_source_root = str(project / "llvm-tests")
config.test_exec_root = str(built / "lit")
config.available_features.add(f"llvm-{llvm}")

tools = ask(os.environ.get("LLVM_CONFIG", f"llvm-config-{llvm}"), "--bindir")
config.environment["PATH"] = os.pathsep.join([str(built), tools, os.environ["PATH"]])
config.environment["SIMBA_CACHE"] = "off"

plugin = ask(built / "simba-opt", "--print-plugin-path")
config.substitutions += [
    ("%opt", f'opt -S "-load-pass-plugin={plugin}"'),
    ("%clang", f'clang "-fpass-plugin={plugin}"'),
    ("%link", f'clang -fuse-ld=lld -nostdlib "-Wl,--load-pass-plugin={plugin}"'),
    ("%examples", f'"{project / "examples"}"'),
]

# The tests of `cargo simba` need a rustc that can load the plugin.
if f"LLVM version: {llvm}." in ask("rustc", "-vV"):
    config.available_features.add("rustc")
kept = ["HOME", "RUSTUP_HOME", "RUSTUP_TOOLCHAIN"]
config.environment.update({name: os.environ[name] for name in kept if name in os.environ})
# Cargo looks for subcommands in its home before the path, and an installed one is not under test.
config.environment["CARGO_HOME"] = str(built / "lit/cargo-home")
config.environment["XDG_DATA_HOME"] = str(built / "lit/data")

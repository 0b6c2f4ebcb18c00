#!/usr/bin/env python3
"""Whether the plugin adds a branch, a division or a call to any function, on six targets.

Each C file is compiled with and without the plugin, and the assembly is compared function by
function. Calls are counted by callee, so one library call in place of another counts too.
The exit status is 1 if a function gains any.
"""

import argparse
import re
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import plugin
from process import measure
from tables import print_table
from targets import TARGETS

IDIOMS = Path(__file__).resolve().parent / "idioms" / "branch_free.c"
FUNCTION = re.compile(r"^([A-Za-z_]\w*):[^\n]*@\1\n(.*?)^\.Lfunc_end", re.MULTILINE | re.DOTALL)
INSTRUCTION = re.compile(r"^\t([a-z][\w.]*)[ \t]*([^\s,]*)", re.MULTILINE)
CONDITION = "(?:eq|ne|[hl]s|hi|lo|c[sc]|mi|pl|v[sc]|[gl][et])"


@dataclass(frozen=True)
class Mnemonics:
    """Patterns. A jump is a call if it leaves the function, and is otherwise not counted."""

    branch: str
    division: str
    call_or_jump: str

    def kind(self, mnemonic: str, operand: str) -> str:
        if re.fullmatch(self.branch, mnemonic):
            return "branch"
        if re.fullmatch(self.division, mnemonic):
            return "division"
        if re.fullmatch(self.call_or_jump, mnemonic) and not operand.startswith(".L"):
            return f"call of {operand}"
        return "other"


X86 = Mnemonics(r"j(?!mp)\w+", r"i?div[bwlq]?", r"(?:call|jmp)[lq]?")
ARM = Mnemonics(rf"b\.?{CONDITION}|[ct]bn?z|tb[bh]|br", r"[su]div", r"b|bl[xr]?")
RISCV = Mnemonics(r"b(?:eq|ne|[gl][et])[uz]?|jr", r"(?:div|rem)u?w?", r"call|tail|jalr?|j")
MACHINES = {
    "x86-64": X86,
    "i586": X86,
    "aarch64": ARM,
    "riscv64": RISCV,
    "rv32i": RISCV,
    "thumbv6m": ARM,
}


def count(assembly: str, mnemonics: Mnemonics) -> dict[str, Counter[str]]:
    """The instructions of each function, by kind."""
    return {
        name: Counter(mnemonics.kind(*instruction) for instruction in INSTRUCTION.findall(body))
        for name, body in FUNCTION.findall(assembly)
    }


def total(counts: Counter[str], kind: str) -> int:
    return sum(number for name, number in counts.items() if name.startswith(kind))


@dataclass
class Bench:
    options: argparse.Namespace
    plugin: plugin.Plugin
    scratch: Path

    def compile(self, target: str, level: str, *flags: str) -> dict[str, Counter[str]]:
        functions: dict[str, Counter[str]] = {}
        output = self.scratch / "out.s"
        clang = [f"clang-{self.options.llvm}", f"-{level}", "-w", "-mno-outline", "-fno-pic", "-S"]
        for source in [IDIOMS, *self.options.files]:
            command = [*clang, *TARGETS[target], *flags, source, "-o", output]
            messages = measure(command, self.plugin.environment(self.scratch / "cache")).output
            found = count(output.read_text(), MACHINES[target])
            if "internal error" in messages or not found:
                sys.exit(f"{source} for {target}: {messages or 'no functions'}")
            functions |= {f"{source.stem}:{name}": counts for name, counts in found.items()}
        return functions

    def compare(self, target: str, level: str) -> tuple[list[str], int]:
        """A row of the table, and how many functions gained something."""
        before = self.compile(target, level)
        after = self.compile(target, level, f"-fpass-plugin={self.plugin.path}")
        worse = 0
        for name, counts in after.items():
            gained = counts - before.get(name, Counter())
            del gained["other"]
            if gained:
                worse += 1
                gains = ", ".join(f"{kind} +{number}" for kind, number in gained.items())
                print(f"    WORSE {target} -{level} {name}: {gains}", flush=True)
        old, new = (sum(side.values(), Counter[str]()) for side in (before, after))
        kinds = [f"{total(old, it)} -> {total(new, it)}" for it in ("", "branch", "div", "call")]
        return [target, f"-{level}", str(len(after)), str(worse), *kinds], worse


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help=f"C files beside {IDIOMS.name}")
    parser.add_argument("-t", "--targets", nargs="+", choices=MACHINES, default=list(MACHINES))
    parser.add_argument("--levels", nargs="+", default=["O2", "Oz"])
    plugin.add_arguments(parser)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options, plugin.from_arguments(options), Path(scratch))
        results = [bench.compare(it, level) for it in options.targets for level in options.levels]
    header = ["target", "level", "functions", "worse", "instructions", "branches", "divisions"]
    print()
    print_table([*header, "calls"], (row for row, _ in results))
    return 1 if any(worse for _, worse in results) else 0


if __name__ == "__main__":
    sys.exit(main())

"""One firmware image, compiled and linked for one board, with LTO or without."""

import functools
import shutil
from pathlib import Path

from builds import ONE_SEED, Build, Product, Settings, Unit
from images import BOARDS, DRIVERS, IMAGES
from keys import digest
from plugin import Plugin
from process import Command, Usage, attempt, limited, measure
from programs import fetch

COMMON_FLAGS = ["-w", "-DNDEBUG", "-ffunction-sections", "-fdata-sections"]
# Of Debian's libnewlib-dev, only the headers are used.
NEWLIB = "-isystem/usr/include/newlib"
# Seconds of CPU. A right image takes less than one.
RUN_LIMIT = 30


@functools.cache
def drivers(work: Path) -> Path:
    """A copy that is named for its contents, so that a changed header changes every command."""
    contents = b"".join(file.read_bytes() for file in sorted(DRIVERS.iterdir()))
    copy = work / "sources" / f"firmware-{digest(contents)}"
    shutil.copytree(DRIVERS, copy, dirs_exist_ok=True)
    return copy


@functools.cache
def libgcc(target: str) -> str:
    board = BOARDS[target]
    return measure([board.gcc, *board.flags, "-print-libgcc-file-name"]).output.strip()


class FirmwareBuild(Build):
    def __init__(
        self,
        settings: Settings,
        name: str,
        target: str,
        level: str,
        plugin: Plugin | None,
        has_lto: bool,
    ) -> None:
        super().__init__(settings, name, target, level, plugin)
        self.board, self.has_lto, self.drivers = BOARDS[target], has_lto, drivers(settings.work)
        if has_lto:
            self.folder = self.folder.with_name(f"{self.folder.name}-lto")
        self.image, self.map = self.folder / "image.elf", self.folder / "image.map"

    @property
    def flags(self) -> str:
        return super().flags + " -flto" * self.has_lto

    def units(self) -> list[Unit]:
        units: list[Unit] = []
        driver_flags: tuple[str, ...] = ()
        for library in IMAGES[self.name]:
            program = library.program
            folder = fetch(program, self.settings.work)
            flags = (f"-I{folder / library.headers}", *program.flags)
            units += [Unit(file.stem, file, flags) for file in program.files(folder)]
            driver_flags += flags
        return [*units, Unit(self.name, self.drivers / f"{self.name}.c", driver_flags)]

    def compiler(self) -> list[str]:
        flags = [f"--target={self.board.triple}", *self.board.flags, f"-{self.level}"]
        return [self.settings.tool("clang"), *flags, *self.settings.outliner_flags]

    def linker_flags(self) -> list[str]:
        flags = ["-fuse-ld=lld", "-Wl,--threads=1"]
        if self.plugin and self.has_lto:
            flags.append(f"-Wl,--load-pass-plugin={self.plugin.path}")
            flags += ["-Wl,-mllvm,-pass-remarks=simba"] if self.settings.wants_remarks else []
        return flags

    def compile_command(self, unit: Unit, output: Path, *flags: str) -> Command:
        common = [*self.compiler(), *COMMON_FLAGS, NEWLIB, f"-I{self.drivers}"]
        return [*common, *unit.flags, *flags, "-c", unit.source, "-o", output]

    def object_command(self, unit: Unit, output: Path) -> Command:
        lto = ["-flto"] if self.has_lto else []
        return self.compile_command(unit, output, *lto, *self.clang_plugin_flags())

    def ir_command(self, unit: Unit, output: Path) -> Command:
        return self.compile_command(unit, output, "-emit-llvm")

    def link_command(self, objects: list[Path], output: Path) -> Command:
        flags = ["-nostdlib", "-Wl,--gc-sections", f"-T{self.drivers}/image.ld"]
        flags += [f"-Wl,-Map={self.map}", *self.linker_flags(), *(["-flto"] * self.has_lto)]
        return [*self.compiler(), *flags, *objects, libgcc(self.target), "-o", output]

    def runtime(self) -> Product:
        """It is made here, outside the time of the build, as a C library would be."""
        unit = Unit("runtime", self.drivers / "runtime.c", ("-ffreestanding",))
        path = self.folder / "runtime.o"
        product = Product(path, self.compile_command(unit, path), unit.source)
        if not product.is_current():
            product.make({})
        return product

    def products(self) -> list[Product]:
        objects = super().products()
        inputs = [*objects, self.runtime()]
        command = self.link_command([it.path for it in inputs], self.image)
        return [*objects, Product(self.image, command, self.drivers / "image.ld", inputs)]

    def run(self, *wrapper: str, seeds: range = ONE_SEED) -> Usage:
        return attempt(limited([*wrapper, *self.board.qemu, self.image], RUN_LIMIT))


class GccFirmwareBuild(FirmwareBuild):
    def __init__(self, settings: Settings, name: str, target: str, has_lto: bool) -> None:
        super().__init__(settings, name, target, "Os-gcc", None, has_lto)

    def compiler(self) -> list[str]:
        return [self.board.gcc, *self.board.flags, "-Os"]

    def linker_flags(self) -> list[str]:
        # The whole image at once, as lld does it.
        return ["-flto-partition=one"] if self.has_lto else []

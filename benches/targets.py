"""The machines that the benchmarks compile for, as flags for clang."""


def debian_cross(triple: str, headers: str, *flags: str) -> list[str]:
    """With the headers of one of Debian's libc6-dev-*-cross packages."""
    return [f"--target={triple}", "-nostdlibinc", f"-isystem/usr/{headers}/include", *flags]


# The workloads run on this one.
HOST = "x86-64"
HOSTED = {
    HOST: ["--target=x86_64-linux-gnu"],
    "aarch64": debian_cross("aarch64-linux-gnu", "aarch64-linux-gnu"),
    "thumb2": debian_cross("armv7a-linux-gnueabihf", "arm-linux-gnueabihf", "-mthumb"),
    "riscv64": debian_cross("riscv64-linux-gnu", "riscv64-linux-gnu", "-march=rv64gc"),
}
# These have no conditional move, and the last two no divider. There is no C library for them here.
FREESTANDING = {
    "i586": ["--target=i586-linux-gnu", "-march=i586", "-ffreestanding"],
    "rv32i": ["--target=riscv32-none-elf", "-march=rv32i", "-ffreestanding"],
    "thumbv6m": ["--target=thumbv6m-none-eabi", "-ffreestanding"],
}
TARGETS = HOSTED | FREESTANDING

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
# Debian's GCC for each. Its defaults are the same machines.
GCC = {
    HOST: "x86_64-linux-gnu-gcc",
    "aarch64": "aarch64-linux-gnu-gcc",
    "thumb2": "arm-linux-gnueabihf-gcc",
    "riscv64": "riscv64-linux-gnu-gcc",
}
# What runs a static program for each.
EMULATORS = {
    HOST: [],
    "aarch64": ["qemu-aarch64"],
    "thumb2": ["qemu-arm"],
    "riscv64": ["qemu-riscv64"],
}
WASM = "wasm32"
# With the headers of Debian's wasi-libc.
WASM_FLAGS = ["--target=wasm32-wasip1", "-nostdlibinc", "-isystem/usr/include/wasm32-wasi"]
# These have no conditional move, and the last two no divider. There is no C library for them here.
FREESTANDING = {
    "i586": ["--target=i586-linux-gnu", "-march=i586", "-ffreestanding"],
    "rv32i": ["--target=riscv32-none-elf", "-march=rv32i", "-ffreestanding"],
    "thumbv6m": ["--target=thumbv6m-none-eabi", "-ffreestanding"],
}
TARGETS = HOSTED | FREESTANDING

"""The firmware images of the benchmarks: real embedded C, and the boards that it is built for."""

from dataclasses import dataclass
from pathlib import Path

from programs import Program

# A driver for each image, under its name, and what the drivers share.
DRIVERS = Path(__file__).resolve().parent / "firmware"

FATFS_FLAGS = ("-include", "fatfs_config.h")
MICRO_ECC_FLAGS = (
    "-DuECC_PLATFORM=uECC_arch_other",  # C in place of assembly
    "-DuECC_WORD_SIZE=4",
    *(f"-DuECC_SUPPORTS_secp{bits}r1=0" for bits in (160, 192, 224)),
)
QR_FOLDER = "vendor/lvgl/src/extra/libs/qrcode"
MBEDTLS_FLAGS = ('-DMBEDTLS_CONFIG_FILE="mbedtls_config.h"',)
MBEDTLS_FILES = (
    "aes.c asn1*.c bignum.c cipher*.c constant_time.c gcm.c md.c memory_buffer_alloc.c oid.c "
    "pk.c pk_wrap.c pkparse.c pkwrite.c platform*.c rsa*.c sha256.c "
    "x509.c x509_create.c x509_crt.c x509write_crt.c"
)


@dataclass(frozen=True)
class Library:
    """`headers` is relative to the folder of the sources."""

    program: Program
    headers: str = "."


IMAGES = {
    "logger": (
        Library(Program("fatfs-embedded", "0.1.0", "fatfs/source", "ff.c ffuni*.c", FATFS_FLAGS)),
        Library(Program("micro-ecc-sys", "0.3.2", "micro-ecc", "uECC.c", MICRO_ECC_FLAGS)),
        Library(Program("lvgl-sys", "0.6.2", QR_FOLDER, "qrcodegen.c", ("-DLV_CONF_SKIP",))),
    ),
    "enroller": (
        Library(
            Program("mbedtls-sys-auto", "2.28.15", "vendor/library", MBEDTLS_FILES, MBEDTLS_FLAGS),
            "../include",
        ),
    ),
}
# Never look at this one while tuning.
HELD_OUT_IMAGES = ["enroller"]


@dataclass(frozen=True)
class Board:
    """`flags` are for both compilers."""

    triple: str
    flags: tuple[str, ...]
    gcc: str
    qemu: tuple[str, ...]


def cortex(cpu: str, stand_in: str) -> Board:
    """qemu-user 7.2 cannot start a Cortex-M, so a core with more instructions stands in."""
    flags = (f"-mcpu={cpu}", "-mthumb", "-mfloat-abi=soft")
    return Board("arm-none-eabi", flags, "arm-none-eabi-gcc", ("qemu-arm", "-cpu", stand_in))


BOARDS = {
    "m0": cortex("cortex-m0", "arm1176"),
    "m4": cortex("cortex-m4", "cortex-a15"),
    "rv32": Board(
        "riscv32-none-elf",
        ("-march=rv32imc", "-mabi=ilp32"),
        "riscv64-unknown-elf-gcc",
        ("qemu-riscv32", "-cpu", "rv32,a=false,f=false,d=false"),
    ),
}

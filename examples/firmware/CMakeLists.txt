cmake_minimum_required(VERSION 3.20)
project(firmware C)

# The toolchain file in boards/ names the board.
add_executable(firmware main.c boards/${BOARD}.c)
target_compile_options(firmware PRIVATE -Oz -ffreestanding -ffunction-sections -fdata-sections)

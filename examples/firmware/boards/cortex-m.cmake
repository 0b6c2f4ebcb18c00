include(${CMAKE_CURRENT_LIST_DIR}/clang.cmake)
set(CPU cortex-m4 CACHE STRING "Such as cortex-m0")
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES CPU)
set(BOARD cortex-m)
set(CMAKE_C_COMPILER_TARGET arm-none-eabi)

# clang has no libraries for bare metal, so newlib and libgcc come from GCC's toolchain.
set(machine -mcpu=${CPU} -mthumb -mfloat-abi=soft)
set(quietly OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
execute_process(COMMAND arm-none-eabi-gcc ${machine} -print-file-name=libc_nano.a OUTPUT_VARIABLE libc ${quietly})
execute_process(COMMAND arm-none-eabi-gcc ${machine} -print-libgcc-file-name OUTPUT_VARIABLE libgcc ${quietly})
list(JOIN machine " " machine)

set(CMAKE_C_FLAGS_INIT "${machine} -fshort-enums -isystem /usr/include/newlib")
set(CMAKE_C_STANDARD_LIBRARIES "${libc} ${libgcc}")
set(CMAKE_EXE_LINKER_FLAGS_INIT "-fuse-ld=lld -nostdlib -Wl,--gc-sections -L ${CMAKE_CURRENT_LIST_DIR} -T cortex-m.ld")

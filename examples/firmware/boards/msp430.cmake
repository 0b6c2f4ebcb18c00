include(${CMAKE_CURRENT_LIST_DIR}/clang.cmake)
set(BOARD msp430)
set(CMAKE_C_COMPILER_TARGET msp430)
set(CMAKE_EXE_LINKER_FLAGS_INIT "--gc-sections -L ${CMAKE_CURRENT_LIST_DIR} -T msp430.ld")
# For this target clang would only start GCC's linker.
set(CMAKE_C_LINK_EXECUTABLE "ld.lld-22 <LINK_FLAGS> <OBJECTS> -o <TARGET>")

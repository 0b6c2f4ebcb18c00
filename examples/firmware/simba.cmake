# Adds simba-opt's pass to a project that clang compiles: cmake -DCMAKE_PROJECT_INCLUDE=/path/to/simba.cmake
include_guard(GLOBAL)

set(SIMBA_OPTIONS "" CACHE STRING "Options of the pass, such as effort=deep;budget=2")
execute_process(COMMAND simba-opt --print-plugin-path "--options=${SIMBA_OPTIONS}"
    OUTPUT_VARIABLE SIMBA_PLUGIN OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)

add_compile_options("$<$<COMPILE_LANGUAGE:C,CXX>:-fpass-plugin=${SIMBA_PLUGIN}>")
# Under LTO the pass runs in the linker, which has to be ld.lld.
if(CMAKE_EXE_LINKER_FLAGS MATCHES "-fuse-ld=lld" OR CMAKE_LINKER_TYPE STREQUAL "LLD")
    add_link_options("LINKER:--load-pass-plugin=${SIMBA_PLUGIN}")
elseif(CMAKE_INTERPROCEDURAL_OPTIMIZATION OR "${CMAKE_C_FLAGS} ${CMAKE_CXX_FLAGS}" MATCHES "-flto")
    message(FATAL_ERROR "With LTO, simba-opt needs -fuse-ld=lld in CMAKE_EXE_LINKER_FLAGS")
endif()

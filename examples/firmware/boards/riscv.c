// qemu's board `virt`.

#include "../board.h"
#include "reset.h"

void put(char letter) { *(volatile char *)0x10000000 = letter; }

void halt(void) { *(volatile int *)0x100000 = 0x5555; }

__attribute__((naked, section(".first"))) void _start(void) { __asm__("la sp, stack_end; j reset"); }

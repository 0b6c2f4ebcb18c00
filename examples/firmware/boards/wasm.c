// A WebAssembly module that imports `env.print` and exports `start`.

#include "../board.h"

__attribute__((import_name("print"))) void print_letter(char letter);

int main(void);

void put(char letter) { print_letter(letter); }

void halt(void) {}

__attribute__((export_name("start"))) void start(void) { main(); }

// An ATmega328P, as on the Arduino Uno. The start-up code is avr-libc's.

#include "../board.h"
#include <avr/io.h>

void put(char letter) {
    UCSR0B = _BV(TXEN0);
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = letter;
}

void halt(void) {
    SMCR = _BV(SE);
    __asm__ volatile("cli\n sleep");
}

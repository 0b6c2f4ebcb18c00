// A licence check under two layers of mixed boolean-arithmetic, as an obfuscator would leave it.

#include <stdbool.h>
#include <stdint.h>

// The first layer: each operator in terms of others.
#define ADD1(a, b) (((a) | (b)) * 2 - ((a) ^ (b)))
#define SUB1(a, b) (((a) & ~(b)) * 2 - ((a) ^ (b)))
#define XOR1(a, b) (((a) | ~(b)) * 7 + ((a) | (b)) * 8 - ((a) & (b)) - (a) * 7 + 7)
#define MUL1(a, b) (((a) & (b)) * ((a) | (b)) + ((a) & ~(b)) * (~(a) & (b)))

// The second layer, in terms of the first.
#define ADD2(a, b) ADD1(XOR1(a, b), ((a) & (b)) * 2)
#define XOR2(a, b) SUB1(ADD1(a, b), ((a) & (b)) * 2)

// The key that belongs to a user and a serial number.
uint32_t expected_key(uint32_t user, uint32_t serial) {
    uint32_t salted = XOR2(user, 0x5bd1e995u);
    uint32_t mixed = MUL1(salted, serial);
    return ADD2(mixed, user);
}

// An opaque predicate: it looks like a check, and is always true.
bool is_licensed(uint32_t user, uint32_t serial) {
    uint32_t sum = ADD2(user, serial);
    uint32_t difference = SUB1(sum, serial);
    return XOR1(difference, user) == 0;
}

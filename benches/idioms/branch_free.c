// Integer idioms that programmers write to avoid a branch, a division or a table, at four widths.

#include <stdint.h>

// T is unsigned, S is its signed twin, and W is what arithmetic on T is done in.
#define IDIOMS(BITS, T, S, W)                                                                      \
    static inline T spread##BITS(T x) { return (T)0 - (T)(x >> (BITS - 1)); }                      \
    static inline T below##BITS(T x, T y) {                                                        \
        return spread##BITS((~x & y) | ((~x | y) & (T)(x - y)));                                   \
    }                                                                                              \
    static inline T any##BITS(T x) { return spread##BITS(x | (T)(0 - x)); }                        \
                                                                                                   \
    T nonzero_mask##BITS(T x) { return any##BITS(x); }                                             \
    T equal_bit##BITS(T x, T y) { return 1 + any##BITS(x ^ y); }                                   \
    T below_mask##BITS(T x, T y) { return below##BITS(x, y); }                                     \
    T signed_below_bit##BITS(T x, T y) {                                                           \
        T difference = x - y;                                                                      \
        return (T)(difference ^ ((x ^ y) & (difference ^ x))) >> (BITS - 1);                       \
    }                                                                                              \
    T compare##BITS(T x, T y) { return below##BITS(x, y) - below##BITS(y, x); }                    \
    T in_range_mask##BITS(T x) { return ~below##BITS(x, 48) & below##BITS(x, 58); }                \
    T choose_by_bit##BITS(T flags, T x, T y) { return y ^ ((x ^ y) & (0 - (flags >> 2 & 1))); }    \
    T choose_if_equal##BITS(T key, T wanted, T x, T y) {                                           \
        T differs = any##BITS(key ^ wanted);                                                       \
        return (x & ~differs) | (y & differs);                                                     \
    }                                                                                              \
    T keep_by_bit##BITS(T bit, T x) { return x & ((bit & 1) - 1); }                                \
    T minimum##BITS(T x, T y) { return y + ((x - y) & below##BITS(x, y)); }                        \
    T maximum##BITS(T x, T y) { return x ^ ((x ^ y) & below##BITS(x, y)); }                        \
    T magnitude##BITS(T x) { return (x + spread##BITS(x)) ^ spread##BITS(x); }                     \
    T negate_by_bit##BITS(T bit, T x) { return (x ^ (0 - (bit & 1))) + (bit & 1); }                \
    T clamp_at_zero##BITS(S x) { return x & ~(x >> (BITS - 1)); }                                  \
    T saturating_sum##BITS(T x, T y) { return (x + y) | below##BITS(x + y, x); }                   \
    T borrow##BITS(T x, T y, T in) {                                                               \
        return (T)((~x & y) | (~(x ^ y) & (x - y - (in & 1)))) >> (BITS - 1);                      \
    }                                                                                              \
    T reduce_once##BITS(T x, T modulus) { return x - (modulus & ~below##BITS(x, modulus)); }       \
    T subtract_modulo##BITS(T x, T y) { return (x - y) + (101 & spread##BITS(x - y)); }            \
    T halve_modulo##BITS(T x) { return (T)(x + (101 & (0 - (x & 1)))) >> 1; }                      \
    T double_in_field##BITS(T x) { return (T)((W)x << 1) ^ (0x87 & spread##BITS(x)); }             \
    T checksum_step##BITS(T x) { return (x >> 1) ^ ((T)0xc96c5795d7870f42 & (0 - (x & 1))); }      \
    void swap_by_bit##BITS(T bit, T *x, T *y) {                                                    \
        T toggle = (*x ^ *y) & (0 - (bit & 1));                                                    \
        *x ^= toggle, *y ^= toggle;                                                                \
    }                                                                                              \
    void sort_pair##BITS(T *pair) {                                                                \
        T toggle = (pair[0] ^ pair[1]) & below##BITS(pair[1], pair[0]);                            \
        pair[0] ^= toggle, pair[1] ^= toggle;                                                      \
    }                                                                                              \
    T scan_table##BITS(const T *table, T index) {                                                  \
        return (table[0] & ~any##BITS(index)) | (table[1] & ~any##BITS(index ^ 1)) |               \
               (table[2] & ~any##BITS(index ^ 2));                                                 \
    }

IDIOMS(8, uint8_t, int8_t, uint32_t)
IDIOMS(16, uint16_t, int16_t, uint32_t)
IDIOMS(32, uint32_t, int32_t, uint32_t)
IDIOMS(64, uint64_t, int64_t, uint64_t)

// Lookups without a table.
char hex_digit(uint32_t nibble) { return '0' + nibble + ((9 - nibble) >> 8 & ('a' - '0' - 10)); }
uint32_t hex_value(uint8_t digit) { return (digit & 15) + 9 * (digit >> 6 & 1); }
uint8_t to_lower(uint8_t c) { return c | ((('A' - 1 - c) & (c - 'Z' - 1)) >> 8 & 32); }
char base64_digit(int32_t x) {
    return x + 'A' + ((25 - x) >> 8 & 6) - ((51 - x) >> 8 & 75) - ((61 - x) >> 8 & 15) + ((62 - x) >> 8 & 3);
}
uint32_t packed_table(uint32_t index) { return 0x6b2d91e4u >> 4 * (index & 7) & 15; }

// Quotients and remainders without a division.
uint32_t tenth(uint16_t x) { return x * 52429u >> 19; }
uint32_t modulo_255(uint16_t x) { return (x + ((x + 1u + (x >> 8)) >> 8)) & 255; }
uint32_t modulo_7(uint8_t x) { return x - 7 * (x * 293u >> 11); }
int16_t barrett_3329(int16_t x) { return x - 3329 * ((20159 * x + (1 << 25)) >> 26); }
int32_t quarter_toward_zero(int32_t x) { return (x + (x >> 31 & 3)) >> 2; }

// Products without a multiplier.
uint64_t times_ten(uint64_t x) { return (x << 3) + (x << 1); }
uint64_t times_two_bits(uint64_t x, uint64_t y) { return (x & (0 - (y & 1))) + (x << 1 & (0 - (y >> 1 & 1))); }
uint32_t repeat_byte(uint8_t x) { return (x | x << 8) | (uint32_t)(x | x << 8) << 16; }

// Bits without a library.
uint32_t parity(uint32_t x) {
    x ^= x >> 16, x ^= x >> 8, x ^= x >> 4;
    return 0x6996 >> (x & 15) & 1;
}
uint32_t smear(uint32_t x) {
    x |= x >> 1, x |= x >> 2, x |= x >> 4, x |= x >> 8;
    return x | x >> 16;
}
uint32_t count_in_byte(uint8_t x) {
    x -= x >> 1 & 0x55;
    x = (x & 0x33) + (x >> 2 & 0x33);
    return (x + (x >> 4)) & 15;
}

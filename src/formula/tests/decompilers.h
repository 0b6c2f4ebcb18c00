/* The decompilers' words, written apart from macros.rs so that a C compiler can judge it. */
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define __int8 char
#define __int16 short
#define __int64 long long
typedef uint8_t byte, _BYTE;
typedef uint16_t ushort, _WORD;
typedef uint32_t uint, _DWORD, undefined4;
typedef uint64_t ulong, ulonglong;
typedef unsigned __int128 wide;

#define PART(type, x, index) ((union { __typeof__(x) all; type parts[16]; }){x}.parts[index])
#define TOP(type, x) PART(type, x, sizeof(x) / sizeof(type) - 1)
#define LOBYTE(x) PART(uint8_t, x, 0)
#define SLOBYTE(x) PART(int8_t, x, 0)
#define BYTE1(x) PART(uint8_t, x, 1)
#define SBYTE2(x) PART(int8_t, x, 2)
#define HIBYTE(x) TOP(uint8_t, x)
#define LOWORD(x) PART(uint16_t, x, 0)
#define WORD1(x) PART(uint16_t, x, 1)
#define SHIWORD(x) TOP(int16_t, x)
#define SLODWORD(x) PART(int32_t, x, 0)
#define HIDWORD(x) TOP(uint32_t, x)

#define ROTATIONS(type, bytes, letter)                                              \
  type __ROL##bytes##__(type x, int count) {                                        \
    for (count &= 8 * bytes - 1; count; count--) x = x << 1 | x >> (8 * bytes - 1); \
    return x;                                                                       \
  }                                                                                 \
  type __ROR##bytes##__(type x, int count) { return __ROL##bytes##__(x, -count); }  \
  type ROL##letter(type x, int count) { return __ROL##bytes##__(x, count); }        \
  type ROR##letter(type x, int count) { return __ROR##bytes##__(x, count); }
ROTATIONS(uint8_t, 1, B)
ROTATIONS(uint16_t, 2, W)
ROTATIONS(uint32_t, 4, D)
ROTATIONS(uint64_t, 8, Q)

uint64_t __PAIR64__(uint32_t high, uint32_t low) { return high * 0x100000000u + low; }
int32_t __SPAIR32__(int16_t high, uint16_t low) { return high * 0x10000 + low; }
uint16_t CONCAT11(uint8_t high, uint8_t low) { return high * 0x100 + low; }
uint32_t CONCAT31(uint32_t high, uint8_t low) { return high * 0x100 + low; }
uint64_t CONCAT44(uint32_t high, uint32_t low) { return __PAIR64__(high, low); }
wide CONCAT88(uint64_t high, uint64_t low) { return (wide)high << 64 | low; }
uint8_t SUB41(uint32_t x, int offset) { return x >> 8 * offset; }
uint32_t SUB84(uint64_t x, int offset) { return x >> 8 * offset; }
uint64_t SUB168(wide x, int offset) { return x >> 8 * offset; }
uint64_t ZEXT48(uint32_t x) { return x; }
wide ZEXT816(uint64_t x) { return x; }
int32_t SEXT14(int8_t x) { return x; }

int CARRY4(uint32_t x, uint32_t y) { return __builtin_add_overflow(x, y, &x); }
int SCARRY1(int8_t x, int8_t y) { return __builtin_add_overflow(x, y, &x); }
int SBORROW8(int64_t x, int64_t y) { return __builtin_sub_overflow(x, y, &x); }

/* With a value of so many bytes at the top of 128 bits, the flags are those of 128 bits. */
int carries(wide x, wide y) { return __builtin_add_overflow(x, y, &x); }
int sum_overflows(__int128 x, __int128 y) { return __builtin_add_overflow(x, y, &x); }
int difference_overflows(__int128 x, __int128 y) { return __builtin_sub_overflow(x, y, &x); }
#define RAISED(x, y) ((wide)(x) << (128 - 8 * (sizeof(x) > sizeof(y) ? sizeof(x) : sizeof(y))))
#define __CFADD__(x, y) carries(RAISED(x, y), RAISED(y, x))
#define __OFADD__(x, y) sum_overflows(RAISED(x, y), RAISED(y, x))
#define __OFSUB__(x, y) difference_overflows(RAISED(x, y), RAISED(y, x))
#define __SETS__(x) ((__int128)RAISED(x, x) < 0)

/* Prints the value, and the bits and sign of the promoted type. */
void show(wide value, int bits, int is_signed) {
  printf("%016lx%016lx %d %d\n", (ulong)(value >> 64), (ulong)value, bits, is_signed);
}
#define SHOW(x) \
  { __auto_type value = +(x); show(value, 8 * sizeof value, (__typeof__(value))-1 < 0); }

#include "kernel.h"

// Nearly all of the values take one byte, as the tags and lengths of a message do.
KERNEL(varint_lengths) {
  uint64_t total = 0;
  for (size_t i = 0; i < n; i += 8) {
    uint64_t v = load64(in + i) >> (i % 256 ? 57 : 40);
    for (total++; v >= 128; v >>= 7)
      total++;
  }
  return total;
}

KERNEL(varint_decode) {
  uint64_t sum = 0;
  for (size_t i = 0; i + 8 <= n;) {
    uint64_t word = load64(in + i), ends = (~word & 0x8080808080808080) | 1ull << 63;
    word &= ends ^ (ends - 1);
    word = (word & 0x007f007f007f007f) | (word & 0x7f007f007f007f00) >> 1;
    word = (word & 0x00003fff00003fff) | (word & 0x3fff00003fff0000) >> 2;
    sum += (word & 0x000000000fffffff) | (word & 0x0fffffff00000000) >> 4;
    i += __builtin_ctzll(ends) / 8 + 1;
  }
  return sum;
}

KERNEL(varint_encode) {
  uint8_t *start = out;
  for (size_t i = 0; i < n; i += 4) {
    uint64_t v = load32(in + i) >> (in[i] & 31);
    uint64_t groups = (v & 0x7f) | (v << 1 & 0x7f00) | (v << 2 & 0x7f0000) | (v << 3 & 0x7f000000) |
                      (v << 4 & 0xf00000000);
    int more = (63 - __builtin_clzll(groups | 1)) / 8;
    store64(out, groups | (0x8080808080 & ((1ull << 8 * more) - 1)));
    out += more + 1;
  }
  return out - start;
}

KERNEL(zigzag_deltas_sse2) {
  __m128i last = _mm_setzero_si128(), one = _mm_set1_epi32(1);
  for (size_t i = 0; i < n; i += 16) {
    __m128i v = load128(in + i), sign = _mm_sub_epi32(_mm_setzero_si128(), _mm_and_si128(v, one));
    v = _mm_xor_si128(_mm_srli_epi32(v, 1), sign);
    v = _mm_add_epi32(v, _mm_slli_si128(v, 4));
    v = _mm_add_epi32(v, _mm_slli_si128(v, 8));
    last = _mm_add_epi32(v, _mm_shuffle_epi32(last, 0xff));
    store128(out + i, last);
  }
  return 0;
}

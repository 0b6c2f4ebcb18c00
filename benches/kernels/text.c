#include "kernel.h"

KERNEL(count_words) {
  uint64_t words = 0, was_space = 1;
  for (size_t i = 0; i < n; i++) {
    uint8_t c = in[i] & 63;
    uint64_t is_space = c == ' ' || c == '\t' || c == '\n' || c == '\r';
    words += was_space && !is_space;
    was_space = is_space;
  }
  return words;
}

KERNEL(utf8_decode_three) {
  uint64_t hash = 0;
  for (size_t i = 0; i + 4 <= n; i += 3) {
    uint32_t v = __builtin_bswap32(load32(in + i));
    hash = hash * 31 + ((v >> 12 & 0xf000) | (v >> 10 & 0x0fc0) | (v >> 8 & 0x3f));
  }
  return hash;
}

KERNEL(parse_eight_digits) {
  uint64_t value = 0;
  for (size_t i = 0; i < n; i += 8) {
    uint64_t v = load64(in + i) & 0x0707070707070707;
    v = (v * 10 + (v >> 8)) & 0x00ff00ff00ff00ff;
    v = (v * 100 + (v >> 16)) & 0x0000ffff0000ffff;
    value = value * 100000000 + ((v * 10000 + (v >> 32)) & 0xffffffff);
  }
  return value;
}

static inline __m256i is(__m256i v, char c) { return _mm256_cmpeq_epi8(v, _mm256_set1_epi8(c)); }

KERNEL(json_strings_avx2) {
  uint64_t carried = 0, count = 0;
  for (size_t i = 0; i + 64 <= n; i += 64) {
    uint64_t inside = (uint32_t)_mm256_movemask_epi8(is(load256(in + i), '"')) |
                      (uint64_t)_mm256_movemask_epi8(is(load256(in + i + 32), '"')) << 32;
    for (int by = 1; by < 64; by *= 2)
      inside ^= inside << by;
    inside ^= carried;
    carried = (int64_t)inside >> 63;
    count += __builtin_popcountll(inside);
  }
  return count;
}

KERNEL(json_structure_avx2) {
  for (size_t i = 0; i < n; i += 32) {
    __m256i v = load256(in + i), marks = _mm256_or_si256(is(v, ':'), is(v, ','));
    __m256i braces = _mm256_or_si256(is(v, '{'), is(v, '}'));
    __m256i brackets = _mm256_or_si256(is(v, '['), is(v, ']'));
    __m256i all = _mm256_or_si256(marks, _mm256_or_si256(braces, brackets));
    store32(out + i / 8, _mm256_movemask_epi8(all));
  }
  return 0;
}

KERNEL(lower_case_sse2) {
  for (size_t i = 0; i < n; i += 16) {
    __m128i v = load128(in + i), from = _mm_cmpgt_epi8(v, _mm_set1_epi8('A' - 1));
    __m128i upper = _mm_and_si128(from, _mm_cmplt_epi8(v, _mm_set1_epi8('Z' + 1)));
    __m128i lowered = _mm_and_si128(upper, _mm_add_epi8(v, _mm_set1_epi8(32)));
    store128(out + i, _mm_or_si128(lowered, _mm_andnot_si128(upper, v)));
  }
  return 0;
}

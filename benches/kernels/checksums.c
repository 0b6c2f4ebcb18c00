#include "kernel.h"

KERNEL(crc32_bitwise) {
  uint32_t crc = ~0u;
  for (size_t i = 0; i < n; i++) {
    crc ^= in[i];
    for (int bit = 0; bit < 8; bit++)
      crc = crc & 1 ? crc >> 1 ^ 0xedb88320 : crc >> 1;
  }
  return ~crc;
}

KERNEL(parity_chain) {
  uint32_t state = 0;
  for (size_t i = 0; i < n; i += 4) {
    uint32_t x = (state ^ load32(in + i)) & 0x80200003;
    x ^= x >> 16, x ^= x >> 8, x ^= x >> 4, x ^= x >> 2, x ^= x >> 1;
    state = state << 1 | (x & 1);
  }
  return state;
}

KERNEL(fletcher16) {
  uint32_t low = 0, high = 0;
  for (size_t i = 0; i < n; i++) {
    low = (low + in[i]) % 255;
    high = (high + low) % 255;
  }
  return high << 8 | low;
}

KERNEL(adler32_avx2) {
  const __m256i weights = _mm256_setr_epi8(32, 31, 30, 29, 28, 27, 26, 25, 24, 23, 22, 21, 20, 19, 18,
                                           17, 16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1);
  __m256i zero = _mm256_setzero_si256(), low = zero, high = zero;
  for (size_t i = 0; i < n; i += 32) {
    __m256i bytes = load256(in + i);
    high = _mm256_add_epi32(high, _mm256_slli_epi32(low, 5));
    low = _mm256_add_epi32(low, _mm256_sad_epu8(bytes, zero));
    __m256i pairs = _mm256_maddubs_epi16(bytes, weights);
    high = _mm256_add_epi32(high, _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)));
  }
  store256(out, low), store256(out + 32, high);
  return 0;
}

KERNEL(byte_sum_sse2) {
  __m128i sum = _mm_setzero_si128(), bytes = _mm_set1_epi16(255), words = _mm_set1_epi32(65535);
  for (size_t i = 0; i < n; i += 16) {
    __m128i v = load128(in + i);
    v = _mm_add_epi16(_mm_and_si128(v, bytes), _mm_srli_epi16(v, 8));
    sum = _mm_add_epi32(sum, _mm_add_epi32(_mm_and_si128(v, words), _mm_srli_epi32(v, 16)));
  }
  store128(out, sum);
  return 0;
}

KERNEL(popcount_avx2) {
  __m256i sum = _mm256_setzero_si256();
  const __m256i ones = _mm256_set1_epi8(0x55), twos = _mm256_set1_epi8(0x33);
  for (size_t i = 0; i < n; i += 32) {
    __m256i v = load256(in + i);
    v = _mm256_sub_epi8(v, _mm256_and_si256(_mm256_srli_epi16(v, 1), ones));
    v = _mm256_add_epi8(_mm256_and_si256(v, twos), _mm256_and_si256(_mm256_srli_epi16(v, 2), twos));
    v = _mm256_and_si256(_mm256_add_epi8(v, _mm256_srli_epi16(v, 4)), _mm256_set1_epi8(15));
    sum = _mm256_add_epi64(sum, _mm256_sad_epu8(v, _mm256_setzero_si256()));
  }
  store256(out, sum);
  return 0;
}

#include "kernel.h"

KERNEL(rgb565_pack) {
  for (size_t i = 0; i < n; i += 4) {
    uint32_t p = load32(in + i);
    uint16_t packed = (p >> 8 & 0xf800) | (p >> 5 & 0x07e0) | (p >> 3 & 0x001f);
    memcpy(out + i / 2, &packed, 2);
  }
  return 0;
}

KERNEL(paeth_unfilter) {
  int left = 0, corner = 0;
  for (size_t i = 0; i < n / 2; i++) {
    int up = in[n / 2 + i], guess = left + up - corner;
    int a = __builtin_abs(guess - left), b = __builtin_abs(guess - up), c = __builtin_abs(guess - corner);
    left = out[i] = in[i] + (a <= b && a <= c ? left : b <= c ? up : corner);
    corner = up;
  }
  return 0;
}

static inline __m256i over255(__m256i x) {
  x = _mm256_add_epi16(x, _mm256_set1_epi16(128));
  return _mm256_srli_epi16(_mm256_add_epi16(x, _mm256_srli_epi16(x, 8)), 8);
}

static inline __m256i premultiplied(__m256i words) {
  __m256i alpha = _mm256_shufflehi_epi16(_mm256_shufflelo_epi16(words, 0xff), 0xff);
  return over255(_mm256_mullo_epi16(words, alpha));
}

KERNEL(premultiply_avx2) {
  for (size_t i = 0; i < n; i += 32) {
    __m256i v = load256(in + i), zero = _mm256_setzero_si256();
    __m256i low = premultiplied(_mm256_unpacklo_epi8(v, zero));
    store256(out + i, _mm256_packus_epi16(low, premultiplied(_mm256_unpackhi_epi8(v, zero))));
  }
  return 0;
}

KERNEL(blend_rows_sse2) {
  const __m128i zero = _mm_setzero_si128(), one = _mm_set1_epi16(1);
  for (size_t i = 0; i < n / 2; i += 16) {
    __m128i a = load128(in + i), b = load128(in + n / 2 + i);
    __m128i low = _mm_add_epi16(_mm_unpacklo_epi8(a, zero), _mm_unpacklo_epi8(b, zero));
    __m128i high = _mm_add_epi16(_mm_unpackhi_epi8(a, zero), _mm_unpackhi_epi8(b, zero));
    low = _mm_srli_epi16(_mm_add_epi16(low, one), 1);
    store128(out + i, _mm_packus_epi16(low, _mm_srli_epi16(_mm_add_epi16(high, one), 1)));
  }
  return 0;
}

KERNEL(gray_avx2) {
  const __m256i byte = _mm256_set1_epi32(255);
  for (size_t i = 0; i < n; i += 32) {
    __m256i p = load256(in + i), red = _mm256_and_si256(p, byte);
    __m256i green = _mm256_and_si256(_mm256_srli_epi32(p, 8), byte);
    __m256i blue = _mm256_and_si256(_mm256_srli_epi32(p, 16), byte);
    __m256i sum = _mm256_add_epi32(_mm256_mullo_epi32(red, _mm256_set1_epi32(77)),
                                   _mm256_mullo_epi32(green, _mm256_set1_epi32(150)));
    sum = _mm256_add_epi32(sum, _mm256_mullo_epi32(blue, _mm256_set1_epi32(29)));
    store256(out + i, _mm256_srli_epi32(sum, 8));
  }
  return 0;
}

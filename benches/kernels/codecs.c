#include "kernel.h"

static inline uint64_t spread(uint64_t x) {
  x = (x | x << 16) & 0x0000ffff0000ffff;
  x = (x | x << 8) & 0x00ff00ff00ff00ff;
  x = (x | x << 4) & 0x0f0f0f0f0f0f0f0f;
  x = (x | x << 2) & 0x3333333333333333;
  return (x | x << 1) & 0x5555555555555555;
}

KERNEL(morton_encode) {
  for (size_t i = 0; i < n; i += 8)
    store64(out + i, spread(load32(in + i)) | spread(load32(in + i + 4)) << 1);
  return 0;
}

KERNEL(base64_encode) {
  static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (size_t i = 0; i < n; i += 3, out += 4) {
    uint32_t v = in[i] << 16 | in[i + 1] << 8 | in[i + 2];
    out[0] = digits[v >> 18], out[1] = digits[v >> 12 & 63];
    out[2] = digits[v >> 6 & 63], out[3] = digits[v & 63];
  }
  return 0;
}

KERNEL(mu_law_decode) {
  int32_t predicted = 0;
  for (size_t i = 0; i < n; i++) {
    int code = ~in[i] & 255, size = (((code & 15) << 3) + 0x84) << (code >> 4 & 7);
    predicted += code & 128 ? 0x84 - size : size - 0x84;
    predicted = predicted > 32767 ? 32767 : predicted < -32768 ? -32768 : predicted;
    store32(out + 4 * i, predicted);
  }
  return 0;
}

static inline __m256i hex_digits(__m256i nibbles) {
  __m256i letters = _mm256_cmpgt_epi8(nibbles, _mm256_set1_epi8(9));
  __m256i digits = _mm256_add_epi8(nibbles, _mm256_set1_epi8('0'));
  return _mm256_add_epi8(digits, _mm256_and_si256(letters, _mm256_set1_epi8('a' - '0' - 10)));
}

KERNEL(hex_encode_avx2) {
  const __m256i nibble = _mm256_set1_epi8(15);
  for (size_t i = 0; i < n; i += 32) {
    __m256i v = _mm256_permute4x64_epi64(load256(in + i), 0xd8);
    __m256i high = hex_digits(_mm256_and_si256(_mm256_srli_epi16(v, 4), nibble));
    __m256i low = hex_digits(_mm256_and_si256(v, nibble));
    store256(out + 2 * i, _mm256_unpacklo_epi8(high, low));
    store256(out + 2 * i + 32, _mm256_unpackhi_epi8(high, low));
  }
  return 0;
}

KERNEL(audio_gain_sse2) {
  const __m128i gain = _mm_set1_epi16(23170), half = _mm_set1_epi32(1 << 14);
  for (size_t i = 0; i < n; i += 16) {
    __m128i v = load128(in + i), low = _mm_mullo_epi16(v, gain), high = _mm_mulhi_epi16(v, gain);
    __m128i first = _mm_srai_epi32(_mm_add_epi32(_mm_unpacklo_epi16(low, high), half), 15);
    __m128i second = _mm_srai_epi32(_mm_add_epi32(_mm_unpackhi_epi16(low, high), half), 15);
    store128(out + i, _mm_packs_epi32(first, second));
  }
  return 0;
}

KERNEL(base64_pack_avx2) {
  for (size_t i = 0; i < n; i += 32) {
    __m256i v = _mm256_and_si256(load256(in + i), _mm256_set1_epi8(63));
    __m256i even = _mm256_and_si256(v, _mm256_set1_epi32(0x003f003f));
    __m256i odd = _mm256_and_si256(v, _mm256_set1_epi32(0x3f003f00));
    __m256i pairs = _mm256_or_si256(_mm256_slli_epi32(even, 6), _mm256_srli_epi32(odd, 8));
    __m256i all = _mm256_or_si256(_mm256_slli_epi32(pairs, 12), _mm256_srli_epi32(pairs, 16));
    store256(out + i, _mm256_and_si256(all, _mm256_set1_epi32(0xffffff)));
  }
  return 0;
}

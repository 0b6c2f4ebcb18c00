#include "kernel.h"

KERNEL(mersenne61_horner) {
  const uint64_t p = (1ull << 61) - 1;
  uint64_t h = 0;
  for (size_t i = 0; i < n; i += 4) {
    __uint128_t wide = (__uint128_t)h * 0x123456789abcdef + load32(in + i);
    h = ((uint64_t)wide & p) + (uint64_t)(wide >> 61);
    h = h >= p ? h - p : h;
  }
  return h;
}

KERNEL(goldilocks_product) {
  uint64_t x = 1;
  for (size_t i = 0; i < n; i += 8) {
    __uint128_t wide = (__uint128_t)x * (load64(in + i) | 1);
    uint64_t low = wide, high = wide >> 64, middle = (high & 0xffffffff) * 0xffffffff;
    uint64_t rest = low - (high >> 32) - (low < high >> 32 ? 0xffffffff : 0);
    x = rest + middle + (rest + middle < middle ? 0xffffffff : 0);
  }
  return x;
}

KERNEL(gf2_square) {
  uint32_t x = 1;
  for (size_t i = 0; i < n; i += 2) {
    uint32_t v = (x ^ in[i] ^ in[i + 1] << 8) & 0xffff;
    v = (v | v << 8) & 0x00ff00ff, v = (v | v << 4) & 0x0f0f0f0f;
    v = (v | v << 2) & 0x33333333, v = (v | v << 1) & 0x55555555;
    uint32_t high = v >> 16;
    x = v ^ high ^ high << 1 ^ high << 3 ^ high << 5;
  }
  return x;
}

KERNEL(kyber_butterflies_avx2) {
  const __m256i q = _mm256_set1_epi16(3329), zeta = _mm256_set1_epi16(-758);
  for (size_t i = 0; i + 64 <= n; i += 64) {
    __m256i a = load256(in + i), b = load256(in + i + 32);
    __m256i m = _mm256_mullo_epi16(_mm256_mullo_epi16(b, zeta), _mm256_set1_epi16(-3327));
    __m256i t = _mm256_sub_epi16(_mm256_mulhi_epi16(b, zeta), _mm256_mulhi_epi16(m, q));
    __m256i sum = _mm256_sub_epi16(_mm256_add_epi16(a, t), q);
    store256(out + i, _mm256_add_epi16(sum, _mm256_and_si256(_mm256_srai_epi16(sum, 15), q)));
    store256(out + i + 32, _mm256_sub_epi16(a, t));
  }
  return 0;
}

KERNEL(raid6_syndrome_avx2) {
  __m256i p = _mm256_setzero_si256(), q = p;
  for (size_t i = 0; i < n; i += 32) {
    __m256i data = load256(in + i), carries = _mm256_cmpgt_epi8(_mm256_setzero_si256(), q);
    q = _mm256_xor_si256(_mm256_add_epi8(q, q), _mm256_and_si256(carries, _mm256_set1_epi8(0x1d)));
    q = _mm256_xor_si256(q, data), p = _mm256_xor_si256(p, data);
  }
  store256(out, p), store256(out + 32, q);
  return 0;
}

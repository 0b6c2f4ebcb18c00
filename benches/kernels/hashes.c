#include "kernel.h"

KERNEL(murmur3) {
  uint32_t h = 0;
  for (size_t i = 0; i < n; i += 4)
    h = rotl32(h ^ rotl32(load32(in + i) * 0xcc9e2d51, 15) * 0x1b873593, 13) * 5 + 0xe6546b64;
  h = (h ^ h >> 16) * 0x85ebca6b;
  h = (h ^ h >> 13) * 0xc2b2ae35;
  return h ^ h >> 16;
}

KERNEL(sha256_rounds) {
  uint32_t a = 1, b = 2, c = 3, d = 4, e = 5, f = 6, g = 7, h = 8;
  for (size_t i = 0; i < n; i += 4) {
    uint32_t s1 = rotl32(e, 26) ^ rotl32(e, 21) ^ rotl32(e, 7);
    uint32_t s0 = rotl32(a, 30) ^ rotl32(a, 19) ^ rotl32(a, 10);
    uint32_t t1 = h + s1 + ((e & f) ^ (~e & g)) + load32(in + i);
    uint32_t t2 = s0 + ((a & b) ^ (a & c) ^ (b & c));
    h = g, g = f, f = e, e = d + t1, d = c, c = b, b = a, a = t1 + t2;
  }
  return (uint64_t)(a ^ b ^ c ^ d) << 32 | (e ^ f ^ g ^ h);
}

KERNEL(siphash13) {
  uint64_t a = 0x736f6d6570736575, b = 0x646f72616e646f6d, c = 0x6c7967656e657261, d = 0x74656462;
  for (size_t i = 0; i < n; i += 8) {
    uint64_t m = load64(in + i);
    d ^= m;
    a += b, b = rotl64(b, 13) ^ a, a = rotl64(a, 32);
    c += d, d = rotl64(d, 16) ^ c;
    a += d, d = rotl64(d, 21) ^ a;
    c += b, b = rotl64(b, 17) ^ c, c = rotl64(c, 32);
    a ^= m;
  }
  return a ^ b ^ c ^ d;
}

KERNEL(xxh3_stripes_avx2) {
  __m256i sum = _mm256_set1_epi64x(0x9e3779b185ebca87), key = load256(in);
  for (size_t i = 0; i < n; i += 32) {
    __m256i data = load256(in + i), keyed = _mm256_xor_si256(data, key);
    __m256i product = _mm256_mul_epu32(keyed, _mm256_srli_epi64(keyed, 32));
    sum = _mm256_add_epi64(_mm256_add_epi64(sum, _mm256_shuffle_epi32(data, 0x4e)), product);
  }
  store256(out, sum);
  return 0;
}

static inline __m256i rotl(__m256i x, int k) {
  return _mm256_or_si256(_mm256_slli_epi32(x, k), _mm256_srli_epi32(x, 32 - k));
}

KERNEL(chacha_quarters_avx2) {
  __m256i a = load256(in), b = load256(in + 32), c = load256(in + 64), d = _mm256_set1_epi32(1);
  for (size_t i = 0; i < n; i += 32) {
    a = _mm256_add_epi32(a, b), d = rotl(_mm256_xor_si256(d, a), 16);
    c = _mm256_add_epi32(c, d), b = rotl(_mm256_xor_si256(b, c), 12);
    a = _mm256_add_epi32(a, b), d = rotl(_mm256_xor_si256(d, a), 8);
    c = _mm256_add_epi32(c, d), b = rotl(_mm256_xor_si256(b, c), 7);
    store256(out + i, _mm256_xor_si256(load256(in + i), a));
  }
  return 0;
}

KERNEL(sha1_lanes_avx2) {
  __m256i a = load256(in), b = load256(in + 32), c = load256(in + 64), d = a, e = b;
  for (size_t i = 0; i < n; i += 32) {
    __m256i most = _mm256_or_si256(_mm256_and_si256(b, c), _mm256_and_si256(b, d));
    most = _mm256_or_si256(most, _mm256_and_si256(c, d));
    __m256i t = _mm256_add_epi32(_mm256_add_epi32(rotl(a, 5), most), e);
    e = d, d = c, c = rotl(b, 30), b = a, a = _mm256_add_epi32(t, load256(in + i));
  }
  store256(out, a);
  return 0;
}

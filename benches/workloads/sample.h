// Repeatable data for the compressors, and a digest of what they make of it.

#include "rounds.h"
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLE_SIZE = 160 << 10, ROOM = 2 * SAMPLE_SIZE };

static unsigned char sample[SAMPLE_SIZE], packed[ROOM], unpacked[SAMPLE_SIZE];

static uint64_t state;

static uint32_t next_random(void) {
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(state >> 33);
}

// Stretches of letters, noise, runs and counters, and copies from near and far.
static void fill_sample(int seed) {
    state = seed;
    for (size_t at = 0; at < SAMPLE_SIZE;) {
        uint32_t kind = next_random() % 16, length = 3 + next_random() % (kind == 1 ? 600 : 40);
        size_t distance = 1 + next_random() % (kind % 2 ? 300 : 70000);
        for (; length > 0 && at < SAMPLE_SIZE; length--, at++) {
            sample[at] = kind == 0                   ? next_random()
                         : kind == 1                 ? distance
                         : kind == 2                 ? at / 4
                         : kind < 6 || distance > at ? 'a' + next_random() % 7 * (next_random() % 4)
                                                     : sample[at - distance];
        }
    }
}

static void show(const char *what, int setting, const unsigned char *bytes, size_t size) {
    uint64_t digest = 0;
    for (size_t at = 0; at < size; at++)
        digest = digest * 1000003 + bytes[at];
    printf("%s %d: %zu bytes, digest %016llx\n", what, setting, size, (unsigned long long)digest);
}

static void require(int condition, const char *what) {
    if (!condition) {
        printf("failed: %s\n", what);
        exit(1);
    }
}

static void require_round_trip(size_t size, size_t expected) {
    require(size == expected && memcmp(sample, unpacked, size) == 0, "round trip");
    memset(unpacked, 0, size);
}

// Prints what `unpack` returns for the first `size` packed bytes, each time with another bit flipped.
static void show_damaged(size_t size, long (*unpack)(size_t size)) {
    for (int trial = 0; trial < 100; trial++) {
        size_t at = next_random() % (trial % 2 ? size : 40);
        unsigned char bit = 1u << next_random() % 8;
        packed[at] ^= bit;
        printf("%ld ", unpack(size));
        packed[at] ^= bit;
    }
    printf("\n");
}

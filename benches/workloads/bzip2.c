// Small and large blocks of bzip2, both of its sorts and both of its decoders, and damaged input.

#include "bzlib.h"
#include "sample.h"

static int saves_memory;

static size_t pack(int block_size, int work_factor, unsigned size) {
    unsigned room = ROOM;
    int status = BZ2_bzBuffToBuffCompress((char *)packed, &room, (char *)sample, size, block_size, 0, work_factor);
    require(status == BZ_OK, "compress");
    return room;
}

// The size, or an error code.
static long unpack(size_t size) {
    unsigned room = SAMPLE_SIZE;
    int status = BZ2_bzBuffToBuffDecompress((char *)unpacked, &room, (char *)packed, size, saves_memory, 0);
    return status == BZ_OK ? (long)room : status;
}

static void work(int seed, const char *script) {
    fill_sample(seed);
    for (int setting = 0; setting < 3; setting++) {
        // Short blocks get the fallback sort.
        unsigned original = setting < 2 ? SAMPLE_SIZE : 9000;
        size_t size = pack(1 + 4 * setting, 30, original);
        show("block", setting, packed, size);
        saves_memory = setting % 2;
        require_round_trip(unpack(size), original);
    }
    show_damaged(pack(1, 30, 2000), unpack);
}

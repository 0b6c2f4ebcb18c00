// LZ4's fast and high-compression blocks, frames with checksums, and damaged input.

#include "lz4.h"
#include "lz4frame.h"
#include "lz4hc.h"
#include "sample.h"

static long unpack_block(size_t size) {
    return LZ4_decompress_safe((char *)packed, (char *)unpacked, size, SAMPLE_SIZE);
}

static long unpack_frame(size_t size) {
    LZ4F_dctx *context;
    size_t written = SAMPLE_SIZE;
    require(!LZ4F_createDecompressionContext(&context, LZ4F_VERSION), "context");
    size_t status = LZ4F_decompress(context, unpacked, &written, packed, &size, NULL);
    LZ4F_freeDecompressionContext(context);
    return LZ4F_isError(status) ? (long)status : (long)written;
}

static size_t pack_frame(int level, size_t size) {
    LZ4F_preferences_t preferences = {.compressionLevel = level};
    preferences.frameInfo.blockMode = level % 2;
    preferences.frameInfo.blockChecksumFlag = preferences.frameInfo.contentChecksumFlag = 1;
    return LZ4F_compressFrame(packed, ROOM, sample, size, &preferences);
}

static void work(int seed, const char *script) {
    fill_sample(seed);
    for (int speed = 1; speed <= 40; speed++) {
        int size = LZ4_compress_fast((char *)sample, (char *)packed, SAMPLE_SIZE, ROOM, speed);
        show("fast", speed, packed, size);
        require_round_trip(unpack_block(size), SAMPLE_SIZE);
    }
    for (int level = 0; level <= LZ4HC_CLEVEL_MAX; level++) {
        size_t size = pack_frame(level, SAMPLE_SIZE);
        show("frame", level, packed, size);
        require_round_trip(unpack_frame(size), SAMPLE_SIZE);
    }
    for (int room = 20; room < 100000; room = 2 * room + 7) {
        int taken = SAMPLE_SIZE;
        int size = LZ4_compress_destSize((char *)sample, (char *)packed, &taken, room);
        show("fitted", taken, packed, size);
        require_round_trip(unpack_block(size), taken);
    }
    show_damaged(LZ4_compress_HC((char *)sample, (char *)packed, 20000, ROOM, 9), unpack_block);
    show_damaged(pack_frame(3, 20000), unpack_frame);
}

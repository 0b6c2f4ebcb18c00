// Each strategy of zstd, long-distance matching, dictionaries, and damaged input.

#include "sample.h"
#include "zstd.h"

enum { DICTIONARY = 10000, PIECE = 10000 };

static long unpack(size_t size) {
    return (long)ZSTD_decompress(unpacked, SAMPLE_SIZE, packed, size);
}

static size_t pack(ZSTD_CCtx *context, int level, size_t size) {
    ZSTD_CCtx_reset(context, ZSTD_reset_session_and_parameters);
    ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, level);
    ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
    ZSTD_CCtx_setParameter(context, ZSTD_c_enableLongDistanceMatching, level % 4 == 3);
    // With no size to go by, the high levels spend their time clearing huge tables.
    ZSTD_CCtx_setPledgedSrcSize(context, size);
    ZSTD_outBuffer out = {packed, ROOM, 0};
    for (ZSTD_inBuffer in = {sample, 0, 0}; in.pos < size;) {
        in.size += 1 + next_random() % 60000;
        in.size = in.size < size ? in.size : size;
        require(!ZSTD_isError(ZSTD_compressStream(context, &out, &in)), "compress");
    }
    require(ZSTD_endStream(context, &out) == 0, "finish");
    return out.pos;
}

static void work(int seed, const char *script) {
    fill_sample(seed);
    ZSTD_CCtx *packer = ZSTD_createCCtx();
    ZSTD_DCtx *unpacker = ZSTD_createDCtx();
    for (int level = -3; level <= 19; level++) {
        size_t original = level < 13 ? SAMPLE_SIZE : SAMPLE_SIZE / 8;
        size_t size = pack(packer, level, original);
        show("stream", level, packed, size);
        require_round_trip(unpack(size), original);

        const unsigned char *known = sample + PIECE / 2;
        size = ZSTD_compress_usingDict(packer, packed, ROOM, sample, PIECE, known, DICTIONARY, level);
        show("dictionary", level, packed, size);
        size = ZSTD_decompress_usingDict(unpacker, unpacked, SAMPLE_SIZE, packed, size, known,
                                         DICTIONARY);
        require_round_trip(size, PIECE);
    }
    show_damaged(pack(packer, 5, 20000), unpack);
    ZSTD_freeCCtx(packer);
    ZSTD_freeDCtx(unpacker);
}

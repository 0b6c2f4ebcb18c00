// Each level and strategy of zlib in small pieces, the checksums, and damaged input.

#include "sample.h"
#include "zlib.h"

static size_t pack(int level, int strategy, int window_bits, size_t size) {
    z_stream stream = {.next_in = sample, .next_out = packed, .avail_out = ROOM};
    require(deflateInit2(&stream, level, Z_DEFLATED, window_bits, 8, strategy) == Z_OK, "init");
    while (stream.total_in < size) {
        size_t piece = 1 + next_random() % 20000, rest = size - stream.total_in;
        stream.avail_in = piece < rest ? piece : rest;
        require(deflate(&stream, piece % 8 ? Z_NO_FLUSH : Z_SYNC_FLUSH) == Z_OK, "deflate");
    }
    require(deflate(&stream, Z_FINISH) == Z_STREAM_END, "finish");
    deflateEnd(&stream);
    return stream.total_out;
}

// The size, or an error code.
static long unpack(size_t size) {
    z_stream stream = {.next_in = packed, .next_out = unpacked, .avail_out = SAMPLE_SIZE};
    int status = inflateInit2(&stream, 32 + 15);
    while (status == Z_OK) {
        size_t piece = 1 + next_random() % 500, rest = size - stream.total_in;
        stream.avail_in = piece < rest ? piece : rest;
        status = inflate(&stream, Z_NO_FLUSH);
    }
    inflateEnd(&stream);
    return status == Z_STREAM_END ? (long)stream.total_out : status;
}

static void work(int seed, const char *script) {
    fill_sample(seed);
    for (int setting = 0; setting < 14; setting++) {
        int level = setting < 10 ? setting : 6, strategy = setting < 10 ? 0 : setting - 9;
        size_t size = pack(level, strategy, setting % 2 ? 16 + 15 : 9 + setting / 2, SAMPLE_SIZE);
        show("deflate", setting, packed, size);
        require_round_trip(unpack(size), SAMPLE_SIZE);
    }
    for (size_t half = 1; half < SAMPLE_SIZE / 2; half = 3 * half + 1) {
        const unsigned char *rest = sample + half;
        printf("%lx %lx\n", crc32_combine(crc32(0, sample, half), crc32(0, rest, half), half),
               adler32_combine(adler32(1, sample, half), adler32(1, rest, half), half));
    }
    show_damaged(pack(6, 0, 15, 20000), unpack);
}

// A sensor node: it takes framed commands, keeps a clock and some readings, and prints its replies.

#include "board.h"
#include <stdbool.h>
#include <stdint.h>

enum { END = 0xC0, ESCAPE = 0xDB, ESCAPED_END = 0xDC, ESCAPED_ESCAPE = 0xDD };
enum { SET_FLAGS, CLEAR_FLAGS, TICK, SAMPLE, REPORT };
enum { HISTORY = 8 };

static struct {
    uint8_t bytes[8], length;
    bool is_escaped, is_too_long;
} frame;

static struct {
    uint8_t flags, hours, minutes, next;
    int16_t readings[HISTORY];
    uint16_t errors, pages;
} node;

static void print(const char *label, uint16_t value) {
    while (*label)
        put(*label++);
    for (int digits = 4; digits--; value <<= 4)
        put(value >> 12 < 10 ? '0' + (value >> 12) : 'a' + (value >> 12) - 10);
}

static void tick(uint8_t minutes) {
    while (minutes--)
        if (++node.minutes == 60) {
            node.minutes = 0;
            node.hours = node.hours == 23 ? 0 : node.hours + 1;
        }
}

static void report(void) {
    int16_t least = INT16_MAX, most = INT16_MIN;
    for (int at = 0; at < HISTORY; at++) {
        least = node.readings[at] < least ? node.readings[at] : least;
        most = node.readings[at] > most ? node.readings[at] : most;
    }
    print("time ", node.hours << 8 | node.minutes);
    print(" flags ", node.flags);
    print(" least ", least);
    print(" most ", most);
    print(" pages ", node.pages);
    print(" errors ", node.errors);
    put('\n');
}

static void obey(uint8_t command, uint8_t low, uint8_t high) {
    uint16_t value = (uint16_t)high << 8 | low;
    switch (command) {
    case SET_FLAGS:
        node.flags = (node.flags & low) == low ? node.flags : node.flags | low;
        break;
    case CLEAR_FLAGS:
        node.flags -= node.flags & low;
        break;
    case TICK:
        tick(low);
        break;
    case SAMPLE:
        node.readings[node.next++ % HISTORY] = value & 0x800 ? value | 0xF000 : value & 0xFFF;
        node.pages = (value / 64 + (value % 64 != 0)) * 64;
        break;
    case REPORT:
        report();
        break;
    default:
        node.errors++;
    }
}

static void receive(uint8_t byte) {
    if (byte == END) {
        if (frame.length == 3 && !frame.is_too_long)
            obey(frame.bytes[0], frame.bytes[1], frame.bytes[2]);
        else
            node.errors++;
        frame.length = frame.is_escaped = frame.is_too_long = 0;
    } else if (byte == ESCAPE) {
        frame.is_escaped = true;
    } else if (frame.length == sizeof frame.bytes) {
        frame.is_too_long = true;
    } else {
        if (frame.is_escaped)
            byte = byte == ESCAPED_END ? END : byte == ESCAPED_ESCAPE ? ESCAPE : byte;
        frame.bytes[frame.length++] = byte;
        frame.is_escaped = false;
    }
}

// Stands in for a noisy serial line.
static uint8_t noise(void) {
    static uint16_t state = 0xACE1;
    state ^= state << 7;
    state ^= state >> 9;
    state ^= state << 8;
    return state;
}

int main(void) {
    for (int frames = 0; frames < 200; frames++) {
        receive(noise() & 7);
        receive(noise());
        receive(noise());
        receive(END);
    }
    halt();
    return 0;
}

// Stands in for the start file and the C library. Like them, it gets neither the plugin nor LTO.

#include "runtime.h"

#ifdef __riscv
enum { WRITE = 64, EXIT = 93 };

static void call_linux(long number, long first, long second, long third) {
    register long a0 __asm__("a0") = first, a1 __asm__("a1") = second, a2 __asm__("a2") = third;
    register long a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
}
#else
enum { WRITE = 4, EXIT = 1 };

// The number goes into r7, which may be the frame pointer.
__attribute__((naked, noinline)) static void call_linux(long number, long first, long second,
                                                        long third) {
    __asm__("push {r7, lr}; mov r7, r0; mov r0, r1; mov r1, r2; mov r2, r3; svc 0; pop {r7, pc}");
}
#endif

static uint32_t checksum;

void check_number(uint32_t number) { checksum = (checksum ^ checksum >> 15 ^ number) * 1000003 + 1; }

void check_bytes(const void *bytes, size_t size) {
    for (const uint8_t *at = bytes; size--;)
        check_number(*at++);
}

void fill_random(void *bytes, size_t size) {
    static uint32_t state;
    for (uint8_t *at = bytes; size--;) {
        state = state * 1664525 + 1013904223;
        *at++ = state >> 24;
    }
}

static _Noreturn void finish(uint32_t printed, int status) {
    char text[9];
    text[8] = '\n';
    for (int at = 7; at >= 0; at--, printed >>= 4)
        text[at] = "0123456789abcdef"[printed & 15];
    call_linux(WRITE, 1, (long)text, sizeof text);
    for (;;)
        call_linux(EXIT, status, 0, 0);
}

void fail(uint32_t line) { finish(line, 1); }

int main(void);

void _start(void) {
    int status = main();
    finish(checksum, status);
}

void *memcpy(void *to, const void *from, size_t size) {
    for (size_t at = 0; at < size; at++)
        ((char *)to)[at] = ((const char *)from)[at];
    return to;
}

void *memmove(void *to, const void *from, size_t size) {
    if ((uintptr_t)to <= (uintptr_t)from)
        return memcpy(to, from, size);
    while (size--)
        ((char *)to)[size] = ((const char *)from)[size];
    return to;
}

void *memset(void *to, int byte, size_t size) {
    while (size--)
        ((char *)to)[size] = byte;
    return to;
}

int memcmp(const void *left, const void *right, size_t size) {
    for (const uint8_t *a = left, *b = right; size--; a++, b++)
        if (*a != *b)
            return *a - *b;
    return 0;
}

void *memchr(const void *bytes, int byte, size_t size) {
    for (const uint8_t *at = bytes; size--; at++)
        if (*at == (uint8_t)byte)
            return (void *)at;
    return NULL;
}

size_t strlen(const char *text) {
    size_t size = 0;
    while (text[size])
        size++;
    return size;
}

char *strchr(const char *text, int letter) { return memchr(text, letter, strlen(text) + 1); }

int strncmp(const char *left, const char *right, size_t size) {
    size_t most = strlen(left) + 1;
    return memcmp(left, right, size < most ? size : most);
}

int strcmp(const char *left, const char *right) { return strncmp(left, right, SIZE_MAX); }

char *strncpy(char *to, const char *from, size_t size) {
    for (size_t at = 0; at < size; at++)
        to[at] = *from ? *from++ : 0;
    return to;
}

int abs(int number) { return number < 0 ? -number : number; }

long labs(long number) { return number < 0 ? -number : number; }

#ifdef __ARM_EABI__
// clang calls these, and their variants for aligned addresses.
void __aeabi_memcpy(void *to, const void *from, size_t size) { memcpy(to, from, size); }
void __aeabi_memmove(void *to, const void *from, size_t size) { memmove(to, from, size); }
void __aeabi_memset(void *to, size_t size, int byte) { memset(to, byte, size); }
void __aeabi_memclr(void *to, size_t size) { memset(to, 0, size); }

#define ALIGNED(name) __typeof__(name) name##4 __attribute__((alias(#name))), \
                                       name##8 __attribute__((alias(#name)))
ALIGNED(__aeabi_memcpy);
ALIGNED(__aeabi_memmove);
ALIGNED(__aeabi_memset);
ALIGNED(__aeabi_memclr);
#endif

// Parses, resolves and edits URLs with every kind of host, some of them damaged.

#include "ada_c.h"
#include "sample.h"

#define PICK(choices) choices[next_random() % (sizeof choices / sizeof *choices)]

enum { ROUNDS = 12000, LONGEST = 400 };

static const char *const schemes[] = {"https://", "http://", "HTTP://u:p%40@", "ws://", "file://", "git+ssh://"};
static const char *const hosts[] = {
    "www.example.com", "Static-7.EXAMPLE.org:443", "192.0.2.77:8080", "0xc0.0250.513", "[2001:db8::7:0:1]",
    "[::ffff:192.0.2.9]:21", "bücher.example", "例え.テスト", "xn--mxail5aa.example", "ex%61mple.net"};
static const char *const paths[] = {
    "/", "/a/b/../c/./d.html", "/wiki/Größe und Maß", "\\x\\%2e%2E\\y", "/api/v2/items/1234567/parts"};
static const char *const tails[] = {"", "?q=1&r=two words", "#top", "?k='<ü>'#a`b"};

static uint64_t digest;

static void mix(ada_string text) {
    digest = digest * 1000003 + text.length;
    for (size_t at = 0; at < text.length; at++)
        digest = digest * 1000003 + (unsigned char)text.data[at];
}

static void edit(ada_url url) {
    const char *host = PICK(hosts), *path = PICK(paths), *tail = PICK(tails);
    digest += ada_set_host(url, host, strlen(host)) + 2 * ada_set_pathname(url, path, strlen(path));
    ada_set_search(url, tail, strlen(tail));
    ada_string href = ada_get_href(url);
    ada_url resolved = ada_parse_with_base("../up?x", 7, href.data, href.length);
    mix(ada_get_href(resolved));
    ada_free(resolved);
}

static void work(int seed, const char *script) {
    state = seed;
    int valid = 0;
    for (int round = 1; round <= ROUNDS; round++) {
        char text[LONGEST];
        strcpy(text, PICK(schemes));
        strcat(text, PICK(hosts));
        strcat(text, PICK(paths));
        strcat(text, PICK(tails));
        size_t size = strlen(text), at = next_random() % size;
        // The parser takes valid UTF-8 only.
        if (round % 4 == 0 && (unsigned char)text[at] < 128)
            text[at] = 1 + next_random() % 127;
        ada_url url = ada_parse(text, size);
        if (ada_is_valid(url)) {
            valid++;
            mix(ada_get_href(url));
            edit(url);
        }
        ada_free(url);
        if (round % 1000 == 0)
            printf("%d valid, digest %016llx\n", valid, (unsigned long long)digest);
    }
    require(valid > ROUNDS / 2, "most are valid");
}

// Functions in which rewrites and several kinds of move all gain.

struct device {
    char buffer[4000];
    int a, b, c, d, e, f, g, h;
};

int ready(void);
void use(long), one(void), two(void), three(void), fail(void *, int, const char *, int);

void reset(struct device *it, int x) {
    it->a = x;
    if (ready()) it->c = x, it->e = x, it->g = x, it->b += x;
    if (ready()) it->d ^= x, it->f |= x, it->h -= x;
}

int check(void *context, int key, int *state) {
    if (key == 1) { one(); fail(context, 1000, "a", 5); state[100] = 77; return 0; }
    if (key > 9) { two(); fail(context, 1001, "b", 5); state[100] = 77; return 0; }
    if (key < -9) { three(); fail(context, 1002, "c", 5); state[100] = 77; return 0; }
    return ready();
}

void multiples(int count, unsigned size) {
    for (int i = 0; i != count; i++) use(i * 3 + 1), use(i * 5), use(i * 9 + 7);
    use((size / 64 + (size % 64 != 0)) * 64);
}

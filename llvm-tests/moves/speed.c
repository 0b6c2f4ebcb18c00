// At `deep`, the equal forms of a hot loop are climbed by time.
// DEFINE: %{cc} = env SIMBA_OPTIONS=effort=deep %clang -O2 --target=x86_64-linux-gnu -march=x86-64-v3 -Rpass=simba -S %s -o /dev/null
// RUN: %{cc} 2>&1 | FileCheck %s
// RUN: env SIMBA_OPTIONS='effort=deep;without=moves' %clang -O2 --target=x86_64-linux-gnu -march=x86-64-v3 -Rpass=simba -S %s -o /dev/null 2>&1 \
// RUN:   | FileCheck %s --allow-empty --check-prefix=NONE
// CHECK: remark: values {{.*}}: {{[0-9]+}}; on the target, bytes: {{.*}}, machine instructions: -
// NONE-NOT: remark: values

static unsigned rotate(unsigned x, int by) { return x << by | x >> (32 - by); }

unsigned rounds(const unsigned *words, unsigned long count) {
    unsigned a = 1, b = 2, c = 3, d = 4, e = 5, f = 6, g = 7, h = 8;
    for (unsigned long i = 0; i < count; i++) {
        unsigned left = h + (rotate(e, 26) ^ rotate(e, 21) ^ rotate(e, 7)) + ((e & f) ^ (~e & g)) + words[i];
        unsigned right = (rotate(a, 30) ^ rotate(a, 19) ^ rotate(a, 10)) + ((a & b) ^ (a & c) ^ (b & c));
        h = g, g = f, f = e, e = d + left, d = c, c = b, b = a, a = left + right;
    }
    return a ^ b ^ c ^ d ^ e ^ f ^ g ^ h;
}

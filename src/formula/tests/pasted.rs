//! Lines as IDA, Ghidra and Binary Ninja print them.

use super::*;

#[test]
fn answers_keep_the_statement_and_the_types() {
    let mut wrong: Vec<String> = Vec::new();
    for (text, expected) in [
        ("v9 = (a3 | a4) + (a3 & a4); // rax", "v9 = a3 + a4; // rax"),
        ("return((k | m) - (k & m));", "return k ^ m;"),
        ("*(_DWORD *)(p + 8) ^= (k | m) - /* and */ (k & m);", "*(_DWORD *)(p + 8) ^= k ^ m;"),
        ("if ( ((n * (n - 1)) & 1) == 0 || (int)m < 10 ) {", "if ( 1 ) {"),
        ("(unsigned __int64)(k | m) + 1i64 * (k & m)", "k + m"),
        ("(k & ~0xFu) + (k & 0xF)", "k & 0xffffffff"),
        ("(k & ~0xF) + (k & 0xF);", "k;"),
        ("(uint)-k + (uint)k", "0u"),
        ("int a, b; return ((a ^ b) + 2 * (a & b)) >> 31;", "int a, b; return (a + b) >> 31;"),
        ("(int)((k | m) - (k & m)) < 0", "(int)(k ^ m) < 0"),
        ("char a, b; char c = (a ^ b) + 2 * (a & b);", "char a, b; char c = a + b;"),
        ("(byte)((k ^ m) + (k & m) * '\\x02')", "(byte)(k + m)"),
        ("v = LOBYTE(k) | (BYTE1(k) << 8);", "v = (int32_t)(k & 65535);"),
        ("v = __PAIR64__(HIDWORD(k), k);", "v = k;"),
        ("__ROL4__((k | m) - (k & m), 5)", "__ROL4__(k ^ m, 5)"),
        ("SUB84(CONCAT44(k, m), 4) + 0", "(uint32_t)k"),
        ("CONCAT31((int3)(k._0_4_ >> 8), (char)k)", "(uint32_t)k"),
        ("int32_t r = ror.d((a.d | b.d) + (a.d & b.d), 3)", "int32_t r = RORD(a + b, 3)"),
        ("return ((a | b) - (a & b)) s>> 4", "return (int64_t)(a ^ b) >> 4"),
        ("s.d = (byte)k + (byte)~k + 1;", "s.d = 256;"),
        ("uint n, d; return d && n / d + 0;", "uint n, d; return d && n / d + 0;"),
        ("(key) - k - key + (v2) + 0", "v2 - k"),
    ] {
        let answer: String = simplified(text);
        wrong.extend((answer != expected).then(|| format!("{text} gave {answer}")));
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn what_is_not_modelled_or_could_mean_two_things_is_refused() {
    for (text, column, cause) in [
        ("(ushort)*q + 2", 9, "read of memory with '*'"),
        ("q[2] + 1", 2, "read of memory with '['"),
        ("q->next", 2, "read of memory with '->'"),
        ("1 + &q", 5, "an address"),
        ("(char *)q + 1", 2, "a pointer"),
        ("q.size + 1", 2, "the member '.size'"),
        ("q.b + q.w", 2, "could be a member"),
        ("k + rand()", 5, "the call 'rand'"),
        ("__CFSUB__(k, m)", 1, "the call '__CFSUB__'"),
        ("CONCAT111(k, m)", 1, "the call 'CONCAT111'"),
        ("mulu.dp.d(k, m)", 1, "the call 'mulu.dp.d'"),
        ("(float)k", 2, "the type 'float'"),
        ("(long double)k", 2, "the type 'long double'"),
        ("size_t k; k", 1, "the type 'size_t'"),
        ("(handle)-k + k", 2, "'handle' could be a variable"),
        ("k * 1.5", 5, "floating point"),
        ("m + --k", 5, "'--' changes"),
        ("k++ - k", 2, "'++' changes"),
        ("k & 3 != 0", 3, "C and Python"),
        ("1 < k < 9", 7, "C and Python"),
        ("k // 2", 3, "division in Python"),
        ("k >= 0", 3, "test of the sign"),
        ("-1 < k + m", 4, "test of the sign"),
        ("CONCAT44(k, m) < 0", 16, "test of the sign"),
        ("v = (k + 1) >> 3;", 13, "'>>' depends on the sign of 'k'"),
        ("(__int128)k", 1, "widening depends on the sign of 'k'"),
        ("v = k + -0x80000000;", 7, "negative to Ghidra"),
        ("HIBYTE(k)", 1, "depends on the size"),
        ("short k; BYTE2(k)", 10, "reads past the 16 bits"),
        ("zx.q(k)", 1, "does not widen 64 bits"),
        ("zx.d(k.b) + m", 11, "32 and 64 bits"),
        ("(uint3)k + 1", 10, "count of bytes that C lacks"),
        ("(int)k << 32", 8, "no result for this shift"),
        ("k % 0u", 3, "division by 0"),
        ("v = 18446744073709551615;", 5, "no type for this number"),
        ("v /= k;", 3, "not '/='"),
        ("v = k ** 2;", 7, "no power in C"),
        ("v = k; w = m;", 8, "second statement"),
        ("int k; // eax", 14, "on the same line"),
        ("int k, k; k", 8, "declared twice"),
        ("k /* note", 3, "not closed"),
    ] {
        let error: SyntaxError = Formula::parse(text, Width::of(64)).expect_err(text);
        assert!(error.column == column && error.cause.contains(cause), "{text}: {error}");
    }
}

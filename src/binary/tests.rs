use super::names::{demangle, lasting, output_section};

#[test]
fn names_are_read_as_in_the_source() {
    for (symbol, name) in [
        ("f", "f"),
        ("_Z", "_Z"),
        ("crc.llvm.1234", "crc"),
        ("_ZN4uart4sendEPKcj", "uart::send(char const*, unsigned int)"),
        ("_ZN3app13Ring$LT$T$GT$4push17h0123456789abcdefE", "app::Ring<T>::push"),
        ("_RNvCs1234_3app4main", "app::main"),
    ] {
        assert_eq!(demangle(symbol), name);
    }
}

#[test]
fn outlined_functions_are_one() {
    assert_eq!(lasting("OUTLINED_FUNCTION_3"), lasting("OUTLINED_FUNCTION_41"));
}

#[test]
fn the_sections_of_an_object_are_joined_as_by_a_linker() {
    for (section, output) in [
        (".text", ".text"),
        (".text.main", ".text"),
        (".rodata.str1.1", ".rodata"),
        (".ARM.exidx.text.main", ".ARM.exidx"),
        ("vectors", "vectors"),
        ("", ""),
    ] {
        assert_eq!(output_section(section), output);
    }
}

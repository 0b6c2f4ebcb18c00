//! The names of symbols and sections, as a person reads them.

/// The machine outliner numbers its functions anew in each build.
const OUTLINED: &str = "OUTLINED_FUNCTION_";

/// A name of Rust or C++ as in the source, and any other as it is.
pub fn demangle(symbol: &str) -> String {
    // ThinLTO adds a hash of the module to a local function that another module calls.
    let symbol: &str = symbol.split_once(".llvm.").map_or(symbol, |(name, _)| name);
    // Rust's older names are valid in C++ too, where they would keep their hash and escapes.
    let of_rust = rustc_demangle::try_demangle(symbol).ok().map(|name| format!("{name:#}"));
    // Without the prefix, a function `f` of C would be read as the type `float`.
    let of_cpp = || {
        symbol.starts_with("_Z").then_some(())?;
        cpp_demangle::Symbol::new(symbol).ok()?.demangle().ok()
    };
    of_rust.or_else(of_cpp).unwrap_or_else(|| symbol.to_owned())
}

/// The name under which another build has the same function.
pub(super) fn lasting(symbol: &str) -> String {
    if symbol.starts_with(OUTLINED) { format!("{OUTLINED}*") } else { demangle(symbol) }
}

/// Where a linker puts an object's `section`: `.text.main` goes into `.text`.
pub(super) fn output_section(section: &str) -> &str {
    // Those that have a dot in their own name.
    const LONG: [&str; 5] =
        [".ARM.exidx", ".ARM.extab", ".data.rel.ro", ".progmem.data", ".note.gnu.property"];
    let second_dot = section.match_indices('.').map(|(at, _)| at).find(|&at| at > 0);
    let long = LONG.into_iter().find(|name| section.starts_with(name));
    long.unwrap_or(&section[..second_dot.unwrap_or(section.len())])
}

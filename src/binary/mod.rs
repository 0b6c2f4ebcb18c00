//! Objects and linked programs: the bytes of their sections and functions.

mod comparison;
mod names;
#[cfg(test)]
mod tests;

pub use comparison::Comparison;
pub use names::demangle;

use crate::text;
use object::elf::{SHF_ALLOC, SHF_WRITE, SHT_NOBITS};
use object::{
    Architecture, Object, ObjectKind, ObjectSection, ObjectSymbol, SectionFlags, SymbolKind,
};
use std::collections::BTreeMap;
use std::path::Path;

/// Bytes by name.
type Sizes = BTreeMap<String, u64>;

/// What is loaded of an ELF or WebAssembly file. Symbols and debug information take no room there.
pub struct Binary {
    name: String,
    architecture: Architecture,
    is_linked: bool,
    flash: u64,
    ram: u64,
    sections: Sizes,
    /// By readable name, and once for all the names of one address.
    functions: Sizes,
    /// How many functions have each mangled name.
    symbols: BTreeMap<String, usize>,
}

impl Binary {
    /// The error names the file and the cause.
    pub fn read(path: &Path) -> Result<Binary, String> {
        let name: String = path.display().to_string();
        let bytes = text::read_bytes(path, u32::MAX.into()).map_err(|error| error.to_string());
        let binary = bytes.and_then(|bytes| Binary::parse(&name, &bytes));
        binary.map_err(|cause| format!("{name}: error: {cause}"))
    }

    fn parse(name: &str, bytes: &[u8]) -> Result<Binary, String> {
        let file = object::File::parse(bytes).map_err(|error| refusal(bytes, error))?;
        let mut binary = Binary {
            name: name.to_owned(),
            architecture: file.architecture(),
            is_linked: file.kind() != ObjectKind::Relocatable,
            flash: 0,
            ram: 0,
            sections: Sizes::new(),
            functions: Sizes::new(),
            symbols: BTreeMap::new(),
        };
        file.sections().for_each(|section| binary.add_section(&section));
        if binary.is_linked && binary.sections.is_empty() {
            return Err("it has no table of sections; give the file that the linker wrote".into());
        }
        binary.add_functions(&file);
        Ok(binary)
    }

    fn add_section(&mut self, section: &object::Section) {
        let name = String::from_utf8_lossy(section.name_bytes().unwrap_or_default());
        let (is_in_flash, is_in_ram): (bool, bool) = match section.flags() {
            // It fills up a page, so it grows when the code before it shrinks.
            _ if name == ".relro_padding" => return,
            SectionFlags::Elf { sh_type, sh_flags } if sh_flags.contains(SHF_ALLOC) => {
                (sh_type != SHT_NOBITS, sh_type == SHT_NOBITS || sh_flags.contains(SHF_WRITE))
            }
            // WebAssembly's standard sections. The segments of `<data>` are listed besides.
            SectionFlags::None if name.starts_with('<') && name != "<data_segment>" => {
                (true, false)
            }
            _ => return,
        };
        let size: u64 = section.size();
        self.flash = self.flash.saturating_add(if is_in_flash { size } else { 0 });
        self.ram = self.ram.saturating_add(if is_in_ram { size } else { 0 });
        let name: &str = if self.is_linked { &name } else { names::output_section(&name) };
        add(&mut self.sections, name.to_owned(), size);
    }

    fn add_functions(&mut self, file: &object::File) {
        let mut by_address: BTreeMap<(usize, u64), (String, u64)> = BTreeMap::new();
        for symbol in file.symbols().filter(|it| it.kind() == SymbolKind::Text && it.size() > 0) {
            let Some(section) = symbol.section_index() else { continue };
            let name = String::from_utf8_lossy(symbol.name_bytes().unwrap_or_default());
            let function: (String, u64) = (names::lasting(&name), symbol.size());
            // The order of aliases may differ between two builds.
            by_address
                .entry((section.0, symbol.address()))
                .and_modify(|known| *known = function.clone().min(known.clone()))
                .or_insert(function);
            *self.symbols.entry(name.into_owned()).or_default() += 1;
        }
        by_address.into_values().for_each(|(name, size)| add(&mut self.functions, name, size));
    }

    /// How many functions have this mangled name. WebAssembly's linker writes them demangled.
    pub fn copies_of(&self, symbol: &str) -> usize {
        let count = self.symbols.get(symbol).or_else(|| self.symbols.get(&demangle(symbol)));
        count.copied().unwrap_or(0)
    }

    pub fn is_stripped(&self) -> bool {
        self.is_linked && self.symbols.is_empty()
    }

    pub fn name(&self) -> &str {
        &self.name
    }
}

fn add(sizes: &mut Sizes, name: String, size: u64) {
    let total: &mut u64 = sizes.entry(name).or_default();
    *total = total.saturating_add(size);
}

fn refusal(bytes: &[u8], error: object::Error) -> String {
    match bytes {
        [b'\x7f', b'E', b'L', b'F', ..] | [0, b'a', b's', b'm', ..] => {
            format!("it is damaged or cut short ({error})")
        }
        [b'B', b'C', 0xC0, 0xDE, ..] => {
            "it is bitcode, as from -flto, and has no machine code yet; give the linked program"
                .to_owned()
        }
        [b'!', b'<', ..] => "it is an archive; give one object, or the linked program".to_owned(),
        _ => "it is neither ELF nor WebAssembly; give the file that the linker wrote".to_owned(),
    }
}

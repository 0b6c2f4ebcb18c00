//! IR as people paste it: functions without the metadata, attribute groups and declarations that
//! they name. LLVM's parser makes up for most of that in silence. This mends the rest, and finds out
//! what to tell the user. No line moves, so that errors keep their places.

use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::ops::Range;

/// LLVM's parser recurses on brackets. Real types and constants nest a few dozen deep.
pub const DEEPEST_NESTING: usize = 1_000;

/// Browsers put this in place of some spaces.
const NO_BREAK_SPACE: &[u8] = "\u{A0}".as_bytes();

/// The places of the words, names with their sigil, strings and single marks of `source`.
fn tokens(source: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let is_in_word = |byte: u8| byte.is_ascii_alphanumeric() || b"-$._\\".contains(&byte);
    let find = |from: usize, is_end: &dyn Fn(u8) -> bool| {
        source[from..].iter().position(|&byte| is_end(byte)).map_or(source.len(), |at| from + at)
    };
    let after_string =
        move |quote: usize| source.len().min(find(quote + 1, &|byte| byte == b'"') + 1);
    let mut end: usize = 0;
    std::iter::from_fn(move || {
        loop {
            let start: usize = find(end, &|byte| !byte.is_ascii_whitespace());
            end = match source[start..] {
                [] => return None,
                [b';' | b'`', ..] => find(start, &|byte| byte == b'\n'),
                [b'"', ..] => after_string(start),
                [b'@' | b'%' | b'$', b'"', ..] => after_string(start + 1),
                [first, ..] if is_in_word(first) || b"@%!#".contains(&first) => {
                    find(start + 1, &|byte| !is_in_word(byte))
                }
                _ if source[start..].starts_with(NO_BREAK_SPACE) => start + NO_BREAK_SPACE.len(),
                _ => start + 1,
            };
            if source[start] != b';' {
                return Some(start..end);
            }
        }
    })
}

/// The line on which brackets first nest too deep.
pub fn too_deep_line(source: &[u8]) -> Option<usize> {
    let mut depth: usize = 0;
    let bracket: Range<usize> = tokens(source).find(|token| {
        match source[token.start] {
            b'(' | b'[' | b'{' | b'<' => depth += 1,
            b')' | b']' | b'}' | b'>' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth > DEEPEST_NESTING
    })?;
    Some(source[..bracket.start].split(|&byte| byte == b'\n').count())
}

/// A sigil, and what follows it without quotes.
type Symbol<'a> = (u8, &'a [u8]);

fn symbol(token: &[u8]) -> Symbol<'_> {
    match token {
        [sigil, b'"', name @ .., b'"'] | [sigil, name @ ..] => (*sigil, name),
        [] => (0, token),
    }
}

fn number(name: &[u8]) -> Option<u32> {
    str::from_utf8(name).ok().filter(|name| !name.starts_with('+'))?.parse().ok()
}

/// A debug record or a definition of metadata: what can be left out.
struct Dispensable<'a> {
    defines: Symbol<'a>,
    place: Range<usize>,
}

/// What a text defines, and what it uses.
#[derive(Default)]
struct Inventory<'a> {
    defined: FxHashSet<Symbol<'a>>,
    used: FxHashSet<Symbol<'a>>,
    lines: Vec<Dispensable<'a>>,
    /// By metadata: those of the `lines` that use it.
    users: FxHashMap<Symbol<'a>, Vec<usize>>,
    /// The fences of Markdown, and the spaces of browsers.
    litter: Vec<Range<usize>>,
}

impl<'a> Inventory<'a> {
    fn of(source: &'a [u8]) -> Inventory<'a> {
        let mut all: Inventory = Inventory::default();
        let is_litter = |it: &[u8]| it.starts_with(b"```") || it == NO_BREAK_SPACE;
        let mut litter: Vec<Range<usize>> = Vec::new();
        let mut places = tokens(source)
            .filter(|place| {
                litter.extend(is_litter(&source[place.clone()]).then(|| place.clone()));
                litter.last() != Some(place)
            })
            .peekable();
        let (mut global, mut awaits_name, mut previous): (&[u8], bool, &[u8]) = Default::default();
        while let Some(place) = places.next() {
            let token: &[u8] = &source[place.clone()];
            let next: &[u8] = places.peek().map_or(b"", |next| &source[next.clone()]);
            let name: Symbol = symbol(token);
            let is_listed: bool = all.lines.last().is_some_and(|it| place.start < it.place.end);
            if !is_listed && (token.starts_with(b"#dbg_") || name.0 == b'!' && next == b"=") {
                let length = source[place.start..].iter().take_while(|&&it| it != b'\n').count();
                let place: Range<usize> = place.start..place.start + length;
                all.lines.push(Dispensable { defines: name, place });
            }
            match name.0 {
                b'@' if std::mem::take(&mut awaits_name) || next == b"=" => {
                    global = name.1;
                    all.defined.insert(name);
                }
                b'!' | b'#' | b'$' if next == b"=" => _ = all.defined.insert(name),
                b'@' if !name.1.starts_with(b"llvm.") => _ = all.used.insert(name),
                b'$' if previous == b"(" => _ = all.used.insert(name),
                b'!' | b'#' if number(name.1).is_some() => {
                    all.used.insert(name);
                    if is_listed {
                        all.users.entry(name).or_default().push(all.lines.len() - 1);
                    }
                }
                _ if next == b":" => {}
                _ if token == b"comdat" && previous != b"=" && next != b"(" => {
                    all.used.insert((b'$', global));
                }
                _ => awaits_name |= token == b"define" || token == b"declare",
            }
            previous = token;
        }
        drop(places);
        Inventory { litter, ..all }
    }

    /// The lines that lead to `missing` metadata.
    fn broken_lines(&mut self, mut missing: Vec<Symbol<'a>>) -> Vec<Range<usize>> {
        let mut broken: Vec<Range<usize>> = Vec::new();
        while let Some(name) = missing.pop() {
            for user in self.users.remove(&name).into_iter().flatten() {
                missing.push(self.lines[user].defines);
                broken.push(self.lines[user].place.clone());
            }
        }
        broken
    }
}

/// Makes `source` fit for LLVM's parser. Returns a note on what it lacked, if anything.
pub fn complete(source: &mut Vec<u8>) -> Option<String> {
    let mut inventory: Inventory = Inventory::of(source);
    let missing: BTreeSet<Symbol> =
        inventory.used.difference(&inventory.defined).copied().collect();
    let mut blanks: Vec<Range<usize>> = inventory.broken_lines(missing.iter().copied().collect());
    blanks.append(&mut inventory.litter);
    let (note, additions): (Option<String>, Vec<u8>) = (note(&missing), stand_ins(&missing));
    blanks.into_iter().for_each(|place| source[place].fill(b' '));
    source.extend(additions);
    note
}

/// LLVM itself declares a global that has a name, with the type of its calls.
fn stand_ins(missing: &BTreeSet<Symbol>) -> Vec<u8> {
    let of_kind = |sigil: u8| missing.iter().filter(move |it| it.0 == sigil).map(|it| it.1);
    let comdats = of_kind(b'$').flat_map(|name| [b"\n$\"", name, b"\" = comdat any"].concat());
    let unnamed: BTreeSet<u32> = of_kind(b'@').filter_map(number).collect();
    let declare = |number: u32| format!("\n@{number} = external global i8").into_bytes();
    comdats.chain(unnamed.into_iter().flat_map(declare)).collect()
}

fn note(missing: &BTreeSet<Symbol>) -> Option<String> {
    const MOST_NAMED: usize = 3;
    let kinds: [(u8, &str); 4] =
        [(b'!', "metadata"), (b'#', "attribute groups"), (b'@', "declarations"), (b'$', "comdats")];
    let part = |(sigil, kind): (u8, &str)| {
        let show = |it: &Symbol| format!("{}{}", char::from(sigil), it.1.escape_ascii());
        let names: Vec<String> = missing.iter().filter(|it| it.0 == sigil).map(show).collect();
        let (first, rest) = names.split_at(names.len().min(MOST_NAMED));
        let more: String = rest.first().map_or(String::new(), |_| format!(", {} more", rest.len()));
        (!names.is_empty()).then(|| format!("{kind} ({}{more})", first.join(", ")))
    };
    let parts: Vec<String> = kinds.into_iter().filter_map(part).collect();
    (!parts.is_empty()).then(|| format!("read as an excerpt, without its {}", parts.join(", ")))
}

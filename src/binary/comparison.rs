//! What changed between two builds of one object or program.

use super::{Binary, Sizes};
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::fmt;

/// How many functions are listed.
const MOST_FUNCTIONS: usize = 15;

/// It displays as a table.
pub struct Comparison<'a> {
    old: &'a Binary,
    new: &'a Binary,
}

struct Row<'a> {
    name: &'a str,
    old: u64,
    new: u64,
}

impl<'a> Comparison<'a> {
    /// It is an error if they cannot be builds of the same thing.
    pub fn new(old: &'a Binary, new: &'a Binary) -> Result<Comparison<'a>, String> {
        let kind = |it: &Binary| {
            let form: &str = if it.is_linked { "a linked program" } else { "an object" };
            format!("{form} for {:?}", it.architecture)
        };
        let (old_kind, new_kind): (String, String) = (kind(old), kind(new));
        if old_kind != new_kind {
            return Err(format!(
                "{}: error: it is {new_kind}, but {} is {old_kind}",
                new.name, old.name
            ));
        }
        Ok(Comparison { old, new })
    }

    fn write_functions(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(stripped) = [self.old, self.new].into_iter().find(|it| it.is_stripped()) {
            return writeln!(f, "\n{} is stripped, so its functions have no names.", stripped.name);
        }
        let mut changed: Vec<Row> = rows(&self.old.functions, &self.new.functions);
        let all: usize = changed.len();
        changed.retain(|row| row.old != row.new);
        changed.sort_by_key(|row| Reverse(row.old.abs_diff(row.new)));
        let smaller: usize = changed.iter().filter(|row| row.new < row.old).count();
        let larger: usize = changed.len() - smaller;
        writeln!(f, "\nFunctions: {smaller} smaller and {larger} larger, of {all}")?;
        changed.iter().take(MOST_FUNCTIONS).try_for_each(|row| write!(f, "{row}"))
    }
}

impl fmt::Display for Comparison<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Comparison { old, new } = self;
        writeln!(f, "{:>10} {:>10} {:>8}", "old", "new", "change")?;
        write!(
            f,
            "{}",
            Row { name: "flash: code, constants and data", old: old.flash, new: new.flash }
        )?;
        if old.ram > 0 || new.ram > 0 {
            write!(f, "{}", Row { name: "static RAM", old: old.ram, new: new.ram })?;
        }
        writeln!(f, "\nSections")?;
        let mut sections: Vec<Row> = rows(&old.sections, &new.sections);
        sections.retain(|row| row.old > 0 || row.new > 0);
        sections.sort_by_key(|row| Reverse((row.old.abs_diff(row.new), row.old)));
        sections.iter().try_for_each(|row| write!(f, "{row}"))?;
        self.write_functions(f)
    }
}

/// One for each name in either.
fn rows<'a>(old: &'a Sizes, new: &'a Sizes) -> Vec<Row<'a>> {
    let names: BTreeSet<&String> = old.keys().chain(new.keys()).collect();
    let size = |sizes: &Sizes, name: &str| sizes.get(name).copied().unwrap_or(0);
    names.into_iter().map(|name| Row { name, old: size(old, name), new: size(new, name) }).collect()
}

impl fmt::Display for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let &Row { name, old, new } = self;
        let change: i128 = i128::from(new) - i128::from(old);
        let (change, share): (String, String) = match (old, new) {
            _ if old == new => ("0".to_owned(), String::new()),
            (0, _) => (format!("{change:+}"), "new".to_owned()),
            (_, 0) => (format!("{change:+}"), "gone".to_owned()),
            _ => (format!("{change:+}"), format!("{:+.2}%", 100.0 * change as f64 / old as f64)),
        };
        let name: String = name.replace(char::is_control, "?");
        writeln!(f, "{old:>10} {new:>10} {change:>8} {share:>8}  {name}")
    }
}

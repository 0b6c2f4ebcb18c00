//! Where the normal form stops following a value, and makes it an atom.

#[derive(Clone, Copy, Debug)]
pub struct Limit {
    #[cfg_attr(not(test), expect(dead_code, reason = "tests count by name"))]
    pub name: &'static str,
    pub most: usize,
}

/// A table has a word for each setting of its literals.
pub const LITERALS: Limit = Limit { name: "literals", most: 10 };
/// `ctpop` has a term for each bit of each conjunction.
pub const COUNTED_LITERALS: Limit = Limit { name: "counted literals", most: 3 };
/// A product of two sums over every conjunction of six variables still fits.
pub const TERMS: Limit = Limit { name: "terms", most: 4096 };
/// Repeated squaring doubles the degree at each step. At 64 bits, a power reduces to degree 65.
pub const DEGREE: Limit = Limit { name: "degree", most: 130 };
/// Enough ways to put five atoms back in place of their definitions.
pub const GUESSES: Limit = Limit { name: "guesses at atoms", most: 1000 };

#[cfg(test)]
thread_local! {
    /// The names of the limits that this thread has passed.
    pub static PASSED: std::cell::RefCell<std::collections::BTreeSet<&'static str>> =
        Default::default();
}

impl Limit {
    pub const fn of_work(most: u64) -> Limit {
        Limit { name: "work", most: most as usize }
    }

    pub fn admits(self, count: usize) -> bool {
        #[cfg(test)]
        if count > self.most {
            PASSED.with_borrow_mut(|passed| passed.insert(self.name));
        }
        count <= self.most
    }
}

//! How many alternatives the searches follow.

/// All but `thorough_steps` are for the values on the way up, of which few end in the result.
pub struct Breadth {
    /// The divisors that are followed for the first product. Each later one has one fewer.
    pub divisors: usize,
    /// The combinations of bitwise functions that are built for one sum.
    pub combinations: usize,
    /// A sum of more variables is written term by term.
    pub variables: usize,
    /// A partial sum with more terms is only a step towards another value.
    pub partial_terms: usize,
    /// The same for any other value.
    pub terms: usize,
    /// Whether a value is searched for at each node that has it.
    pub repeats: bool,
    /// The most steps of the search for one linear combination.
    pub quick_steps: u64,
    /// The same in the result.
    pub thorough_steps: u64,
}

impl Breadth {
    /// In a program, a dearer form may win by what it shares.
    pub const PROGRAM: Breadth = Breadth {
        divisors: 3,
        combinations: usize::MAX,
        variables: usize::MAX,
        partial_terms: 8,
        terms: usize::MAX,
        repeats: true,
        quick_steps: 300,
        thorough_steps: u64::MAX,
    };

    pub const TEXT: Breadth = Breadth {
        divisors: 1,
        combinations: 1,
        variables: 3,
        partial_terms: 2,
        terms: 12,
        repeats: false,
        quick_steps: 80,
        thorough_steps: 3_000,
    };
}

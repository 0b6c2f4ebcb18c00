//! The grammar of a function that has none.

use super::sort::Sort;
use super::symbols::Sorted;

const ARITHMETIC: [&str; 11] = [
    "bvadd", "bvsub", "bvand", "bvor", "bvxor", "bvmul", "bvshl", "bvlshr", "bvashr", "bvudiv",
    "bvurem",
];
const COMPARISONS: [&str; 3] = ["=", "bvult", "bvslt"];

/// As SyGuS text. It derives every function on these sorts, so it rules no answer out.
pub fn text(parameters: &[Sorted<'_>], result: Sort) -> String {
    let mut sorts: Vec<Sort> = vec![result];
    for sort in parameters.iter().map(|parameter| parameter.sort).chain([Sort::Bool]) {
        if !sorts.contains(&sort) {
            sorts.push(sort);
        }
    }
    let group = |&sort: &Sort| {
        let productions: String = productions(sort, &sorts).join(" ");
        format!("({} {sort} ((Variable {sort}) {productions}))", name(sort))
    };
    sorts.iter().map(group).collect()
}

/// SMT-LIB reserves names that start with `@` for solvers.
fn name(sort: Sort) -> String {
    match sort {
        Sort::Bool => "@bool".to_owned(),
        Sort::BitVec(width) => format!("@{width}"),
    }
}

fn productions(sort: Sort, sorts: &[Sort]) -> Vec<String> {
    let binary = |op: &str, operand: Sort| format!("({op} {0} {0})", name(operand));
    let vectors = sorts.iter().copied().filter(|&other| other != Sort::Bool);
    let (own, truth): (String, String) = (name(sort), name(Sort::Bool));
    let mut all: Vec<String> = vec![format!("(Constant {sort})")];
    if sort == Sort::Bool {
        all.push(format!("(not {own})"));
        all.extend(["and", "or", "xor"].map(|op| binary(op, sort)));
        all.extend(vectors.flat_map(|vector| COMPARISONS.map(|op| binary(op, vector))));
        return all;
    }
    all.extend([format!("(bvnot {own})"), format!("(bvneg {own})")]);
    all.extend(ARITHMETIC.map(|op| binary(op, sort)));
    for other in vectors.filter(|&other| other != sort) {
        let (bits, source): (u32, String) = (sort.width().bits(), name(other));
        match bits.checked_sub(other.width().bits()) {
            Some(more) => all.extend(
                ["zero", "sign"].map(|fill| format!("((_ {fill}_extend {more}) {source})")),
            ),
            None => all.push(format!("((_ extract {} 0) {source})", bits - 1)),
        }
    }
    all.push(format!("(ite {truth} {own} {own})"));
    all
}

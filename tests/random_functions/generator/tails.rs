//! Arms that end in the same operations, with other operands, flags, alignments and attributes.

use super::Generator;
use super::accesses::Place;
use super::promises::SOMETIMES;

/// One operation of a tail. What it holds is the same in most arms.
#[derive(Clone)]
enum Row {
    Call(String),
    Store(Place),
    /// A load, a sum or the like, and a call that takes the result.
    Passed(Place, &'static str),
}

impl Generator {
    pub fn like_tails(&mut self) {
        let bits: u32 = self.width();
        let rows: Vec<Row> = (0..self.random.u32(2..=4)).map(|_| self.row()).collect();
        let arms: Vec<String> = if self.one_in(2) {
            let subject: String = self.variable(bits);
            self.switch(bits, &subject)
        } else {
            let condition: String = self.condition();
            self.fork(&condition)
        };
        self.join(bits, &arms, |this, _| {
            let outer: usize = this.scope.len();
            this.accesses(1);
            // What is left unused would be observed after the tail.
            this.result(bits, outer);
            for row in &rows {
                let row: Row = if this.one_in(12) { this.row() } else { row.clone() };
                this.write_row(&row);
            }
        });
    }

    fn row(&mut self) -> Row {
        match self.random.u32(..3) {
            0 => Row::Call(self.value_of(32)),
            1 => Row::Store(self.place()),
            _ => Row::Passed(self.place(), self.pick(&["add", "sub", "mul"])),
        }
    }

    fn write_row(&mut self, row: &Row) {
        let (bits, value): (u32, String) = match row {
            Row::Call(_) if self.one_in(2) => (32, self.operand(32)),
            Row::Call(shared) => (32, shared.clone()),
            Row::Store(place) => {
                let (pointer, value) = (self.pointer_to(place), self.operand(place.bits));
                return self.store(place, &pointer, &value);
            }
            Row::Passed(place, operator) => {
                let (pointer, flags) = (self.pointer_to(place), self.flags(&["nuw", "nsw"]));
                let loaded: String = self.load(place, &pointer);
                (place.bits, self.apply(&format!("{operator} {flags}"), place.bits, &loaded, "77"))
            }
        };
        let argument: String = self.argument(bits, &value, SOMETIMES, false);
        self.line(format!("call void @use.i{bits}({argument})"));
    }
}

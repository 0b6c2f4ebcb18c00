//! Phis of floats. The pass rewrites none, but it moves and merges them when it tidies up.

use super::Generator;

/// Two numbers, both zeros, infinity and a NaN, as LLVM prints them.
const CONSTANTS: [&str; 6] = [
    "1.000000e+00",
    "-2.500000e+00",
    "0.000000e+00",
    "-0.000000e+00",
    "0x7FF0000000000000",
    "0x7FF8000000000000",
];
const FLAGS: [&str; 8] = ["", "", "", "nnan ", "nnan ", "ninf ", "nsz ", "fast "];

impl Generator {
    /// Now and then, phis with the same arms and their own flags. Returns their names.
    pub fn float_phis(&mut self, entrances: &[String]) -> Vec<String> {
        if !self.one_in(10) {
            return Vec::new();
        }
        let arm = |from: &String| format!("[ {}, %{from} ]", self.float());
        let incoming: String = entrances.iter().map(arm).collect::<Vec<String>>().join(", ");
        let count: u32 = self.random.u32(1..=3);
        let phi = |_| {
            let (name, flags) = (self.fresh("%f"), self.pick(&FLAGS));
            self.line(format!("{name} = phi {flags}float {incoming}"));
            name
        };
        (0..count).map(phi).collect()
    }

    pub fn observe_floats(&mut self, names: &[String]) {
        names.iter().for_each(|name| self.line(format!("call void @use.f32(float {name})")));
    }

    fn float(&mut self) -> String {
        if !self.one_in(6) {
            return self.pick(&CONSTANTS).to_owned();
        }
        let name: String = self.fresh("%f");
        self.parameters.push(format!("float {name}"));
        name
    }
}

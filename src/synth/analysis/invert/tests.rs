use super::*;
use crate::bv::Simd;
use crate::synth::Settings;
use crate::synth::problem::Budget;

/// Checks the preconditions for every known operand against every sought one.
fn check(section: Section, kernels: &Kernels<u32>, value: u32, mask: u32) {
    let budget = Budget::new(&Settings::default());
    let mut meter = Meter::new(&budget);
    let all: Vec<u32> = (0..1 << section.signature.operand.bits()).collect();
    let goal = Wanted { value: &[value], mask: &[mask] };
    let mut inverter = Inverter::new(kernels, goal);
    let feasible = inverter.run(section, &all, &mut meter).unwrap();
    let meets = |bits: Wanted<'_, u32>, sought: u32| sought & bits.mask[0] == bits.value[0];
    for (&known, &sought) in
        all.iter().flat_map(|known| all.iter().map(move |sought| (known, sought)))
    {
        let mut operands = [known; 3];
        operands[section.sought] = sought;
        if !section.op.is_defined(section.signature, operands) {
            continue;
        }
        let fits = section.op.apply(section.signature, operands) & mask == value;
        let passes =
            feasible.0 >> known & 1 == 1 && meets(inverter.precondition(known as usize), sought);
        let is_allowed = passes == fits || passes && !section.is_exact(goal);
        assert!(is_allowed, "{section:?} {goal:?} {operands:?}");
        if fits {
            assert!(meets(section.precondition(goal, &mut meter).unwrap().unwrap().bits(), sought));
        }
    }
}

#[test]
fn vector_transfers_are_sound_and_exact_where_claimed() {
    for kernels in Simd::available().into_iter().map(|(_, simd)| Kernels::new(simd, 1)) {
        for (bits, &op) in (1..=4).flat_map(|bits| Op::ALL.iter().map(move |op| (bits, op))) {
            let signature = Signature::uniform(Width::of(bits));
            let sections = (0..op.arity()).map(|sought| Section { op, signature, sought });
            for section in sections.filter(|section| section.is_vectorized()) {
                for mask in 0..1 << bits {
                    (0..=mask)
                        .filter(|value| value & !mask == 0)
                        .for_each(|value| check(section, &kernels, value, mask));
                }
            }
        }
    }
}

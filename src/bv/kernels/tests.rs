use super::*;
use crate::bv::Width;

const ROWS: usize = 21;

fn batch<L: Lane>(rng: &mut fastrand::Rng, width: Width, lanes: usize) -> Vec<L> {
    let edges = [0, 1, width.mask(), width.sign_bit(), width.signed_max(), width.bits().into()];
    let mut value = || match rng.u8(..3) {
        0 => edges[rng.usize(..edges.len())],
        1 => rng.u128(..=u128::from(width.bits())),
        _ => rng.u128(..),
    };
    (0..lanes).map(|_| L::narrow(value() & width.mask())).collect()
}

fn check_against_scalar<L: Lane>(kernels: &Kernels<L>, op: Op, signature: Signature) {
    let mut rng = fastrand::Rng::with_seed(signature.operand.bits().into());
    let lanes = ROWS * kernels.stride();
    let [a, b, c] =
        [0, 1, 2].map(|place| batch::<L>(&mut rng, op.operand_width(signature, place), lanes));
    let mut results = vec![L::zero(); lanes];
    kernels.apply(op, signature, [&a, &b, &c], &mut results);
    let mut defined = RowSet::first(ROWS);
    for lane in 0..lanes {
        let operands = [a[lane].widen(), b[lane].widen(), c[lane].widen()];
        let expected: u128 = op.apply(signature, operands);
        assert_eq!(
            results[lane].widen(),
            expected,
            "{op:?} {signature:?} {operands:?} {kernels:?}"
        );
        if !op.is_defined(signature, operands) {
            defined.0 &= !(1 << (lane / kernels.stride()));
        }
    }
    assert_eq!(kernels.defined(op, signature, [&a, &b, &c]), defined, "{op:?} {signature:?}");
}

fn check_every_operator<L: Lane>() {
    let widths = [1, 2, 7, 8, 16, 17, 32, 33, 48, 64, 65, 128].map(Width::of);
    let widths: Vec<Width> = widths.into_iter().filter(|width| width.bits() <= L::BITS).collect();
    for (_, simd) in Simd::available() {
        for kernels in [1, 8, 19].map(|stride| Kernels::<L>::new(simd, stride)) {
            for (&operand, &result) in
                widths.iter().flat_map(|a| widths.iter().map(move |b| (a, b)))
            {
                let signature = Signature { operand, result };
                for &op in Op::ALL.iter().filter(|op| op.accepts(signature)) {
                    check_against_scalar(&kernels, op, signature);
                }
            }
        }
    }
}

#[test]
fn every_kernel_agrees_with_the_scalar_evaluator() {
    check_every_operator::<u32>();
    check_every_operator::<u64>();
    check_every_operator::<u128>();
}

#[test]
fn filters_and_fingerprints_see_exactly_the_masked_bits() {
    for stride in [1, 8, 19] {
        let mask = vec![0xff00_0000_0000_00ff_u64; stride];
        let value = vec![0x1200_0000_0000_0034_u64; stride];
        let mut rows = value.repeat(4);
        rows[stride] ^= 0x100;
        rows[3 * stride - 1] ^= 1 << 63;
        rows[3 * stride] ^= 1;
        let all: Vec<[u32; 4]> = Simd::available()
            .into_iter()
            .map(|(_, simd)| {
                let kernels = Kernels::new(simd, stride);
                assert_eq!(kernels.matching(&rows, &value, &mask).collect::<Vec<_>>(), [0, 1]);
                let mut prints = [0; 4];
                kernels.fingerprints(&rows, &mask, &mut prints);
                assert!(prints[0] == prints[1] && prints[0] != prints[2] && prints[0] != prints[3]);
                prints
            })
            .collect();
        assert!(all.iter().all(|prints| *prints == all[0]));
    }
}

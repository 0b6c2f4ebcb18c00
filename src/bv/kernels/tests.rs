use super::*;
use crate::domain::Sampler;

const ROWS: usize = 21;

fn check_against_scalar<L: Lane>(kernels: &Kernels<L>, op: Op, signature: Signature) {
    let mut sampler = Sampler::default();
    let lanes = ROWS * kernels.stride();
    let mut batch = |width| (0..lanes).map(|_| L::narrow(sampler.value(width))).collect::<Vec<L>>();
    let [a, b, c] = [0, 1, 2].map(|place| batch(op.operand_width(signature, place)));
    let mut results = vec![L::zero(); lanes];
    kernels.apply(op, signature, [&a, &b, &c], &mut results);
    let mut defined = RowSet::first(ROWS);
    for lane in 0..lanes {
        let operands = [a[lane].widen(), b[lane].widen(), c[lane].widen()];
        let (found, expected) = (results[lane].widen(), op.apply(signature, operands));
        assert_eq!(found, expected, "{op:?} {signature:?} {operands:?} {kernels:?}");
        if !op.is_defined(signature, operands) {
            defined.0 &= !(1 << (lane / kernels.stride()));
        }
    }
    assert_eq!(kernels.defined(op, signature, [&a, &b, &c]), defined, "{op:?} {signature:?}");
}

fn check_every_operator<L: Lane>() {
    let mut widths = vec![1, 2, 7, 8, 16, 17, 32, 33, 48, 64, 65, 128];
    widths.retain(|&bits| bits <= L::BITS);
    for (_, simd) in Simd::available() {
        for kernels in [1, 8, 19].map(|stride| Kernels::<L>::new(simd, stride)) {
            for &op in Op::ALL {
                for signature in op.signatures(&widths) {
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

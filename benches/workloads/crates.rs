//! Each level of miniz_oxide with damaged input, and regex-lite searching, capturing and replacing.

use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::decompress_to_vec_zlib_with_limit;
use regex_lite::Regex;

const SAMPLE_SIZE: usize = 64 << 10;
const LOG_LINES: usize = 150;

struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % limit
    }
}

fn show(what: &str, bytes: &[u8]) {
    let mix = |digest: u64, &byte: &u8| digest.wrapping_mul(1000003).wrapping_add(byte.into());
    println!("{what}: {} bytes, digest {:016x}", bytes.len(), bytes.iter().fold(0, mix));
}

/// Stretches of letters, noise and runs, and copies from near and far.
fn sample(dice: &mut Dice) -> Vec<u8> {
    let mut bytes: Vec<u8> = Vec::new();
    while bytes.len() < SAMPLE_SIZE {
        let kind: usize = dice.below(12);
        let distance: usize = 1 + dice.below(if kind % 2 == 0 { 300 } else { 30000 });
        for _ in 0..3 + dice.below(40) {
            bytes.push(match (kind, bytes.len().checked_sub(distance)) {
                (0, _) => dice.below(256) as u8,
                (1, _) => distance as u8,
                (5.., Some(earlier)) => bytes[earlier],
                _ => b'a' + (dice.below(7) * dice.below(4)) as u8,
            });
        }
    }
    bytes
}

fn compress(dice: &mut Dice) {
    let sample: Vec<u8> = sample(dice);
    let unpack = |packed: &[u8]| decompress_to_vec_zlib_with_limit(packed, 2 * SAMPLE_SIZE);
    for level in 0..=10 {
        let packed: Vec<u8> = compress_to_vec_zlib(&sample, level);
        show("deflate", &packed);
        assert!(unpack(&packed).is_ok_and(|unpacked| unpacked == sample));
    }
    let packed: Vec<u8> = compress_to_vec_zlib(&sample[..5000], 6);
    for _ in 0..100 {
        let mut damaged: Vec<u8> = packed.clone();
        damaged[dice.below(packed.len())] ^= 1 << dice.below(8);
        println!("{:?}", unpack(&damaged).map(|bytes| bytes.len()).map_err(|error| error.status));
    }
}

fn log_line(dice: &mut Dice) -> String {
    let name: &str = ["ada", "Grüße", "δέλτα", "root_7", "東京"][dice.below(5)];
    let [a, b, c] = [dice.below(300), dice.below(60), dice.below(1 << 30)];
    format!("{b:02}:{:02} {name}@host{a}.example 10.{a}.{b}.1 GET /{c:x}?n={c}\n", a % 60)
}

fn search(dice: &mut Dice) {
    let log: String = (0..LOG_LINES).map(|_| log_line(dice)).collect();
    for pattern in [
        r"\b(\w+)@([a-z0-9]+)\.example\b",
        r"(25[0-5]|2[0-4]\d|1?\d?\d)(\.\d{1,3}){3}",
        r"(?m)^([0-2]\d):(\d\d) [^ ]*[^\x00-\x7f]",
        r"(?i)(get|put) /([0-9A-F]{2,}?)\?",
    ] {
        let regex = Regex::new(pattern).expect("a valid pattern");
        show(pattern, regex.replace_all(&log, "<$2|$1>").as_bytes());
    }
}

#[inline(never)]
pub fn run(seed: u64) {
    let mut dice = Dice(seed);
    compress(&mut dice);
    search(&mut dice);
}

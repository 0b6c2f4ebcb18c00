//! Reads text files, whatever editor or system wrote them.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

/// The bytes of the file at `path`, or of standard input for `-`. More than `limit` are an error.
pub fn read_bytes(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let too_large = || {
        let cause: String = format!("the file is larger than the limit of {} MiB", limit >> 20);
        io::Error::new(io::ErrorKind::FileTooLarge, cause)
    };
    let mut bytes: Vec<u8> = Vec::new();
    if path == Path::new("-") {
        io::stdin().lock().take(limit + 1).read_to_end(&mut bytes)?;
    } else {
        let file: File = File::open(path)?;
        let size: u64 = file.metadata()?.len();
        if size > limit {
            return Err(too_large());
        }
        bytes.reserve(size as usize);
        // A pipe or a device has no size to go by.
        file.take(limit + 1).read_to_end(&mut bytes)?;
    }
    if bytes.len() as u64 > limit { Err(too_large()) } else { Ok(bytes) }
}

/// Gives `take` each line of a file, as [`decode`] reads it. One of plain text is never in memory
/// whole, which would take several times as long.
pub fn each_line(path: &Path, limit: u64, mut take: impl FnMut(&str)) -> io::Result<()> {
    let mut file: BufReader<File> = BufReader::with_capacity(1 << 16, File::open(path)?);
    let is_regular: bool =
        file.get_ref().metadata().is_ok_and(|it| it.is_file() && it.len() <= limit);
    if !is_regular || !file.fill_buf()?.iter().take(4).all(u8::is_ascii_graphic) {
        decode(&read_bytes(path, limit)?).lines().for_each(take);
        return Ok(());
    }
    let mut line: Vec<u8> = Vec::new();
    while file.read_until(b'\n', &mut line)? > 0 {
        match str::from_utf8(&line) {
            Ok(text) if !line.contains(&b'\r') => take(text.trim_end_matches('\n')),
            _ => decode(&line).lines().for_each(&mut take),
        }
        line.clear();
    }
    Ok(())
}

/// `bytes` without a byte-order mark, with UTF-16 and UTF-32 as UTF-8 and every line end as `\n`.
///
/// Bytes of a legacy encoding stay as they are: in a string of LLVM IR they are data.
pub fn normalize(bytes: &[u8]) -> Vec<u8> {
    // Source text starts with ASCII, so without a mark the zero bytes show the encoding.
    let utf8: Vec<u8> = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=127, 0, 0, 0, ..] => from_utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=127, ..] => from_utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=127, 0, ..] => from_utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=127, ..] => from_utf16(bytes, u16::from_be_bytes),
        _ => bytes.to_vec(),
    };
    let mut text: Vec<u8> = with_plain_line_ends(utf8);
    const MARK: &[u8] = "\u{FEFF}".as_bytes();
    while text.starts_with(MARK) {
        text.drain(..MARK.len());
    }
    text
}

/// Like [`normalize`], with bytes that are not UTF-8 read as Latin-1, so that names stay distinct.
pub fn decode(bytes: &[u8]) -> String {
    String::from_utf8(normalize(bytes)).unwrap_or_else(|error| {
        let mut text: String = String::new();
        for chunk in error.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().copied().map(char::from));
        }
        text
    })
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Vec<u8> {
    let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units).into_bytes()
}

fn from_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Vec<u8> {
    let character =
        |&bytes: &[u8; 4]| char::from_u32(unit(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER);
    bytes.as_chunks().0.iter().map(character).collect::<String>().into_bytes()
}

fn with_plain_line_ends(mut text: Vec<u8>) -> Vec<u8> {
    if text.contains(&b'\r') {
        let mut follows_return: bool = false;
        text.retain_mut(|byte| {
            let is_second_half: bool = follows_return && *byte == b'\n';
            follows_return = *byte == b'\r';
            if follows_return {
                *byte = b'\n';
            }
            !is_second_half
        });
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "; größe 𝑥\n(a)\n\n(b)\n";

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        for mark in ["", "\u{FEFF}"] {
            for line_end in ["\n", "\r\n", "\r"] {
                let text = format!("{mark}{}", CLEAN.replace('\n', line_end));
                let encodings: [Vec<u8>; 5] = [
                    text.bytes().collect(),
                    text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                    text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                    text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
                    text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
                ];
                for bytes in encodings {
                    assert_eq!(decode(&bytes), CLEAN, "{bytes:?}");
                }
            }
        }
    }

    #[test]
    fn legacy_bytes_survive() {
        assert_eq!(normalize(b"; caf\xE9\r\n"), b"; caf\xE9\n");
        assert_eq!(decode(b"; caf\xE9 \xC3\xA9"), "; café é");
    }

    #[test]
    fn a_file_past_the_limit_is_refused() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len((1 << 20) + 1).unwrap();
        let error = read_bytes(file.path(), 1 << 20).unwrap_err();
        assert_eq!(error.to_string(), "the file is larger than the limit of 1 MiB");
        assert_eq!(read_bytes(file.path(), 2 << 20).unwrap().len(), (1 << 20) + 1);
    }
}

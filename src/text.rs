//! Reads input files, whatever editor or system wrote them.

use encoding_rs_io::DecodeReaderBytesBuilder;
use std::fs::File;
use std::io::{self, Read};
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

/// Like [`read_bytes`], for text.
pub fn read(path: &Path, limit: u64) -> io::Result<String> {
    decode(&read_bytes(path, limit)?)
}

/// `bytes` without a byte-order mark, with UTF-16 as UTF-8 and every line end as `\n`.
///
/// Bytes of a legacy encoding stay as they are: in a string of LLVM IR they are data.
pub fn normalize(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut text: Vec<u8> = Vec::with_capacity(bytes.len());
    let mut decoder =
        DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes);
    decoder.read_to_end(&mut text)?;
    if text.iter().take(4).any(|&byte| byte == 0) {
        let cause: &str = "the text has zero bytes, as in UTF-32, or in UTF-16 without a \
                           byte-order mark; save it as UTF-8";
        return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
    }
    Ok(with_plain_line_ends(text))
}

/// Like [`normalize`], with each byte that is not UTF-8 as a character, so that names stay distinct.
pub fn decode(bytes: &[u8]) -> io::Result<String> {
    if let Ok(text) = str::from_utf8(bytes)
        && text.is_ascii()
        && !bytes.contains(&0)
        && !bytes.contains(&b'\r')
    {
        return Ok(text.to_owned());
    }
    let mut text: String = String::new();
    for chunk in normalize(bytes)?.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(char::from));
    }
    Ok(text)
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

    fn utf16(text: &str) -> [Vec<u8>; 2] {
        [u16::to_le_bytes, u16::to_be_bytes].map(|it| text.encode_utf16().flat_map(it).collect())
    }

    fn utf32(text: &str) -> [Vec<u8>; 2] {
        let units = || text.chars().map(u32::from);
        [u32::to_le_bytes, u32::to_be_bytes].map(|it| units().flat_map(it).collect())
    }

    #[test]
    fn a_mark_and_line_ends_make_no_difference() {
        for line_end in ["\n", "\r\n", "\r"] {
            let plain = CLEAN.replace('\n', line_end);
            let marked = format!("\u{FEFF}{plain}");
            for bytes in utf16(&marked).into_iter().chain([plain, marked].map(Vec::from)) {
                assert_eq!(decode(&bytes).unwrap(), CLEAN, "{bytes:?}");
            }
        }
    }

    #[test]
    fn other_wide_encodings_are_refused() {
        for bytes in [utf16(CLEAN), utf32(CLEAN), utf32(&format!("\u{FEFF}{CLEAN}"))].concat() {
            assert!(decode(&bytes).unwrap_err().to_string().ends_with("save it as UTF-8"));
        }
    }

    #[test]
    fn legacy_bytes_survive() {
        for mark in [b"".as_slice(), "\u{FEFF}".as_bytes()] {
            assert_eq!(normalize(&[mark, b"; caf\xE9\r\n"].concat()).unwrap(), b"; caf\xE9\n");
        }
        assert_eq!(decode(b"; caf\xE9 \xC3\xA9").unwrap(), "; café é");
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

//! Reads a file in whichever encoding it was saved.

use std::{fs::File, io::Read, path::Path};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::limits::FILE_BYTES;

/// The text of a file, or a message that names the file and says why it has none.
pub fn read_file(path: &Path) -> Result<String, String> {
    decode(&read_bytes(path)?, path)
}

/// The first half of [`read_file`].
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| refusal(path, &error.to_string()))?;
    if bytes.len() > FILE_BYTES {
        return Err(refusal(path, &format!("it is larger than the limit of {} MiB", FILE_BYTES >> 20)));
    }
    Ok(bytes)
}

/// The second half of [`read_file`].
pub fn decode(bytes: &[u8], path: &Path) -> Result<String, String> {
    let (text, encoding, malformed) = guess_encoding(bytes).decode(bytes);
    if malformed || text.contains('\0') {
        return Err(refusal(path, &format!("it is not {} text; save it as UTF-8", encoding.name())));
    }
    Ok(text.into_owned())
}

fn refusal(path: &Path, cause: &str) -> String {
    format!("cannot read {}: {cause}", path.display())
}

/// The encoding to assume when there is no byte-order mark, which overrides it.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

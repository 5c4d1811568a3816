//! Tells whether a file already has the wanted content. The caller has checked that the lengths agree.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

const CHUNK: usize = 128 * 1024;

pub fn holds(existing: &Path, bytes: &[u8]) -> io::Result<bool> {
    let mut file = File::open(existing)?;
    let mut buffer = vec![0; bytes.len().min(CHUNK)];
    for wanted in bytes.chunks(CHUNK) {
        let found = &mut buffer[..wanted.len()];
        file.read_exact(found)?;
        if found != wanted {
            return Ok(false);
        }
    }
    Ok(true)
}

pub fn same_content(existing: &Path, source: &Path, length: u64) -> io::Result<bool> {
    let mut existing = File::open(existing)?;
    let mut source = File::open(source)?;
    let mut found = Vec::new();
    let mut wanted = Vec::new();

    for start in (0..length).step_by(CHUNK) {
        let size = (length - start).min(CHUNK as u64) as usize;
        found.resize(size, 0);
        wanted.resize(size, 0);
        existing.read_exact(&mut found)?;
        source.read_exact(&mut wanted)?;
        if found != wanted {
            return Ok(false);
        }
    }
    Ok(true)
}

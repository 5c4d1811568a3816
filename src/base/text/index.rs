//! Finds columns and phrases in a file without reading all of it each time. The tables for that are
//! made when they are first needed.

use super::SourceFile;

/// A count of characters is kept for every this many bytes.
const STRIDE: usize = 1024;

fn characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}

/// How many characters come before `at`, given the count at the start of each stride.
fn characters_before(at: usize, bytes: &[u8], counts: &[usize]) -> usize {
    counts[at / STRIDE] + characters(&bytes[at - at % STRIDE..at])
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | 0x80..)
}

/// Each word's hash and offset. A word is what an id can be.
fn words(text: &str) -> impl Iterator<Item = (u32, u32)> {
    let words = text.as_bytes().split(|&byte| !is_word_byte(byte)).filter(|word| !word.is_empty());
    words.map(move |word| {
        let offset = word.as_ptr().addr() - text.as_ptr().addr();
        (xxhash_rust::xxh3::xxh3_64(word) as u32, offset as u32)
    })
}

/// The part of a sorted index of words that has the hash `wanted`.
fn with_hash(index: &[(u32, u32)], wanted: u32) -> &[(u32, u32)] {
    let rest = &index[index.partition_point(|&(hash, _)| hash < wanted)..];
    &rest[..rest.partition_point(|&(hash, _)| hash == wanted)]
}

impl SourceFile {
    /// How many characters lie between two offsets.
    pub(super) fn distance(&self, from: usize, to: usize) -> usize {
        let bytes = self.text.as_bytes();
        if to - from <= STRIDE {
            return characters(&bytes[from..to]);
        }

        let counts = self.character_counts.get_or_init(|| {
            let sums = bytes.chunks(STRIDE).scan(0, |sum, chunk| {
                *sum += characters(chunk);
                Some(*sum)
            });
            std::iter::once(0).chain(sums).collect()
        });
        characters_before(to, bytes, counts) - characters_before(from, bytes, counts)
    }

    /// The offsets at which `phrase` stands with its words whole, in order.
    pub fn mentions<'a>(&'a self, phrase: &'a str) -> Box<dyn Iterator<Item = usize> + 'a> {
        let index = self.words.get_or_init(|| {
            let mut index: Vec<_> = words(&self.text).collect();
            index.sort_unstable();
            index
        });

        // Only the places of the phrase's rarest word need a look.
        let rarest = words(phrase)
            .map(|(hash, at)| (with_hash(index, hash), at))
            .min_by_key(|(all, _)| all.len());
        let Some((places, inset)) = rarest else {
            return Box::new(self.text.match_indices(phrase).map(|(at, _)| at));
        };

        let starts = places.iter().filter_map(move |(_, at)| Some(at.checked_sub(inset)? as usize));
        Box::new(starts.filter(|&at| self.text.as_bytes()[at..].starts_with(phrase.as_bytes())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_on_long_lines() {
        let file = SourceFile::new("", format!("é\n{}x", "é".repeat(5000)));
        let position = file.position(file.text.len() - 1);
        assert_eq!((position.line, position.column), (2, 5001));
    }

    #[test]
    fn a_mention_is_no_part_of_a_longer_word() {
        let file = SourceFile::new("", "'a-b' 'a' (a) ##");
        assert_eq!(file.mentions("a").collect::<Vec<_>>(), [7, 11]);
        assert_eq!(file.mentions("(a)").collect::<Vec<_>>(), [10]);
        assert_eq!(file.mentions("##").collect::<Vec<_>>(), [14]);
    }
}

//! Ids that are made from a text.

use crate::base::text::slug;

const ID_WORDS: usize = 4;
const ID_CHARACTERS: usize = 32;
const HASH_DIGITS: usize = 8;

/// The id of a string with no marker. Catalogs store it, so it must never change.
pub fn plain_id(words: &str, fingerprint: &str) -> String {
    format!("{}-{}", stem(&crate::base::disk::composed(words)), &fingerprint[..HASH_DIGITS])
}

/// Whether an id is shaped like those of [`plain_id`].
pub fn is_plain_id(id: &str) -> bool {
    id.rsplit_once('-').is_some_and(|(_, hash)| {
        hash.len() == HASH_DIGITS && hash.bytes().all(|b| matches!(b, b'0'..=b'9' | b'a'..=b'f'))
    })
}

pub fn all_words(words: &str) -> String {
    slug(&words.replace(['/', '—', '–', '，', '。', '、'], " "))
}

/// The first few words.
pub fn stem(words: &str) -> String {
    let slug = all_words(words);
    let mut stem = String::new();
    for word in slug.split('-').take(ID_WORDS) {
        if stem.is_empty() {
            // Some scripts have no spaces, so a word may be a whole sentence.
            stem.extend(word.chars().take(ID_CHARACTERS));
        } else if stem.chars().count() + word.chars().count() < ID_CHARACTERS {
            stem.extend(["-", word]);
        } else {
            break;
        }
    }
    if stem.is_empty() { "text".into() } else { stem }
}

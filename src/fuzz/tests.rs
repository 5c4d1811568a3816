//! The fuzzers' checks on their seeds.

use std::path::Path;

#[test]
fn every_seed_passes() {
    let targets = [
        ("strings", super::strings as fn(&[u8])),
        ("translations", super::translations),
        ("metadata", super::metadata),
        ("markdown", super::markdown),
        ("ejs", super::ejs),
        ("imports", super::imports),
    ];
    for (name, check) in targets {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds").join(name);
        let seeds: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
        assert!(!seeds.is_empty(), "{name}");
        for seed in seeds {
            println!("{}", seed.display());
            check(&std::fs::read(seed).unwrap());
        }
    }
}

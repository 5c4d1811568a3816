#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| cms::fuzz::splice(bytes));

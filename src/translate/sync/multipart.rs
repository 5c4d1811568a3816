//! Builds a `multipart/form-data` body, which is how XTM takes files.

use super::client::{Call, encode};

/// Each part's headers and content.
#[derive(Default)]
pub struct Form(Vec<String>);

impl Form {
    pub fn text(&mut self, name: &str, value: &str) {
        self.0.push(format!("Content-Disposition: form-data; name=\"{name}\"\r\n\r\n{value}"));
    }

    pub fn json_file(&mut self, name: &str, file_name: &str, json: &str) {
        self.0.push(format!(
            "Content-Disposition: form-data; name=\"{name}\"; filename=\"{}\"\r\n\
             Content-Type: application/json\r\n\r\n{json}",
            encode(file_name)
        ));
    }

    pub fn post(self, path: String) -> Call {
        // No text can be expected to hold its own hash.
        let hash = xxhash_rust::xxh3::xxh3_128(self.0.concat().as_bytes());
        let boundary = format!("cms-{hash:032x}");
        let parts = self.0.iter().map(|part| format!("--{boundary}\r\n{part}\r\n"));
        let body: String = parts.chain([format!("--{boundary}--\r\n")]).collect();
        Call::post(path, &format!("multipart/form-data; boundary={boundary}"), body.into())
    }
}

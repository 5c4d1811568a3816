//! Remembers the results of calls that depend on nothing but their arguments.

use std::hash::BuildHasher;
use std::sync::{PoisonError, RwLock};

use minijinja::Value;
use rustc_hash::{FxBuildHasher, FxHashMap};

const SHARDS: usize = 32;

type Shard = RwLock<FxHashMap<Vec<u8>, Value>>;

/// Keyed by the encoded request, which tells apart values that compare equal, such as `1` and `1.0`.
#[derive(Default)]
pub struct Memo([Shard; SHARDS]);

impl Memo {
    pub fn get(&self, request: &[u8]) -> Option<Value> {
        self.shard(request).read().unwrap_or_else(PoisonError::into_inner).get(request).cloned()
    }

    pub fn insert(&self, request: Vec<u8>, result: Value) {
        self.shard(&request)
            .write()
            .unwrap_or_else(PoisonError::into_inner)
            .insert(request, result);
    }

    pub fn clear(&self) {
        for shard in &self.0 {
            shard.write().unwrap_or_else(PoisonError::into_inner).clear();
        }
    }

    fn shard(&self, request: &[u8]) -> &Shard {
        // The maps use the lowest and the highest bits themselves.
        &self.0[(FxBuildHasher.hash_one(request) >> 24) as usize % SHARDS]
    }
}

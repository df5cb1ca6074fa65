//! One libFuzzer binary for all targets. `run` builds it and says which target to drive.

#![no_main]

use std::sync::LazyLock;

static TARGET: LazyLock<String> = LazyLock::new(|| std::env::var("QGC_FUZZ_TARGET").expect("a target"));

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| qgc::fuzz::feed(&TARGET, bytes));

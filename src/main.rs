//! The `qgc` binary.

/// Expression nodes and integers are many and small, and the system allocator is slow for them.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    qgc::main()
}

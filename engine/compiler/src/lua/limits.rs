//! The limits on a script's size. `watchdog.rs` holds the limit on its time.

pub(super) const MAX_SOURCE_BYTES: usize = 4 << 20;
/// The bytes that each Lua state may allocate.
pub(super) const MEMORY_LIMIT: usize = 128 << 20;

//! The names of the files that the tools read and write.

use std::path::Path;

/// Whether a file's name ends in `extension`, in any case.
pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|end| end.eq_ignore_ascii_case(extension))
}

//! Looks things up by name: a format by a file's ending, and an entry by what follows `#`.

use std::path::Path;

use cardioid_scene::Error;

/// The error for an unknown entry considers no more of the file's names than this.
const MAX_SUGGESTED_NAMES: usize = 200;

/// The first value in a table whose ending the file's name has, in any case.
pub fn by_ending<T: Copy>(table: &[(&str, T)], path: &Path) -> Option<T> {
    let name = path.to_string_lossy().to_lowercase();
    table.iter().find(|(ending, _)| name.ends_with(ending)).map(|&(_, value)| value)
}

/// A table's endings, as a list for a message.
pub(crate) fn endings<T>(table: &[(&str, T)]) -> String {
    table.iter().map(|&(ending, _)| ending).collect::<Vec<_>>().join(", ")
}

/// The writer for a file's name, or an error that lists the endings that have one.
pub(crate) fn writer_for<T: Copy>(writers: &[(&str, T)], path: &Path) -> Result<T, Error> {
    by_ending(writers, path)
        .ok_or_else(|| Error::write(path, format!("the name must end in one of {}", endings(writers))))
}

/// The index of the `wanted` entry, which is a number from 1 or else a name. Messages call an entry a `kind`.
pub(crate) fn entry_index(kind: &str, names: &[&str], wanted: &str) -> Result<usize, Error> {
    if let Ok(number) = wanted.parse::<usize>()
        && (1..=names.len()).contains(&number)
    {
        return Ok(number - 1);
    }
    if let Some(index) = names.iter().position(|name| name.eq_ignore_ascii_case(wanted)) {
        return Ok(index);
    }
    if wanted.parse::<u64>().is_ok() {
        return Err(Error::Invalid(format!("there is no {kind} {wanted:.20}; they go from 1 to {}", names.len())));
    }
    Err(Error::unknown(kind, wanted, &names[..names.len().min(MAX_SUGGESTED_NAMES)]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_is_found_by_its_number_before_its_name() {
        let index = |wanted| entry_index("flame", &["2", "Spiral", "7"], wanted).ok();
        assert_eq!(["2", "spiral", "7", "0", "4", "fern"].map(index), [Some(1), Some(1), Some(2), None, None, None]);
    }
}

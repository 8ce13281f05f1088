//! Where the user's own files are kept.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::{Error, Language};

/// A folder within the platform's usual one for a program's data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Folder {
    Scripts,
    /// The editor's text that has not been saved.
    Drafts,
    Bookmarks,
    Palettes,
    /// The palettes on the number keys.
    Favorites,
}

impl Folder {
    /// It need not exist.
    pub fn path(self) -> Result<PathBuf, Error> {
        let name = match self {
            Self::Scripts => "scripts",
            Self::Drafts => "drafts",
            Self::Bookmarks => "bookmarks",
            Self::Palettes => "palettes",
            Self::Favorites => "favorites",
        };
        let data =
            dirs::data_dir().ok_or_else(|| Error::Invalid(format!("there is no home folder to keep {name} in")))?;
        Ok(data.join("cardioid").join(name))
    }

    /// Makes it if need be, and gives its path with no links in it.
    pub fn created(self) -> Result<PathBuf, Error> {
        let path = self.path()?;
        std::fs::create_dir_all(&path).and_then(|()| path.canonicalize()).map_err(|error| Error::write(&path, error))
    }

    pub fn holds(self, file: &Path) -> bool {
        let real = |folder: Option<&Path>| folder.and_then(|folder| folder.canonicalize().ok());
        real(file.parent()).is_some_and(|parent| real(self.path().ok().as_deref()) == Some(parent))
    }

    /// The file here for something called `name`, whatever characters that has.
    pub fn path_for(self, name: &str, extension: &str) -> Result<PathBuf, Error> {
        let stem = name.replace(|next: char| next.is_control() || "/\\:*?\"<>|".contains(next), "_");
        let stem = Some(stem.trim_matches([' ', '.'])).filter(|stem| !stem.is_empty()).unwrap_or("untitled");
        Ok(self.created()?.join(format!("{stem:.60}.{extension}")))
    }

    /// In order of their names, without the hidden ones that editors leave.
    pub fn files(self) -> Result<Vec<PathBuf>, Error> {
        let Ok(folder) = self.path() else { return Ok(Vec::new()) };
        let entries = match folder.read_dir() {
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                return Ok(Vec::new());
            }
            entries => {
                entries.and_then(Iterator::collect::<Result<Vec<_>, _>>).map_err(|error| Error::read(&folder, error))?
            }
        };
        let shown = entries.into_iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        let mut files: Vec<PathBuf> = shown.map(|entry| entry.path()).filter(|path| path.is_file()).collect();
        files.sort();
        Ok(files)
    }
}

pub fn user_scripts() -> Result<Vec<PathBuf>, Error> {
    Ok(Folder::Scripts.files()?.into_iter().filter(|path| language_of(path).is_some()).collect())
}

pub fn language_of(path: &Path) -> Option<Language> {
    Language::ALL
        .into_iter()
        .find(|language| path.extension().is_some_and(|end| end.eq_ignore_ascii_case(language.extension())))
}

/// `path`, with a number after its stem if that is what it takes to replace nothing.
pub fn unused_name(path: &Path) -> PathBuf {
    let [stem, extension] = [path.file_stem(), path.extension()].map(|part| part.unwrap_or_default().display());
    let numbered = (2..).map(|number| path.with_file_name(format!("{stem} {number}.{extension}")));
    [path.to_owned()].into_iter().chain(numbered).find(|name| !name.exists()).expect("there is no end to the numbers")
}

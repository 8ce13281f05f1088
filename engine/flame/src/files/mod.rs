//! Reads the files of flam3, Apophysis, Fractorium and Fractint, and writes flam3's XML.

mod element;
mod entries;
mod ifs;
mod palette;
mod read;
mod terms;
mod write;
mod xml;

pub use element::Element;
pub use entries::Entries;

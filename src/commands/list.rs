//! `cardioid list` names what is built in, or the entries of a file.

use std::path::PathBuf;

use anyhow::Context;
use cardioid_formats::Pack;
use cardioid_scene::{Cancel, Fractal, Method, Palette, Source, catalogue};
use clap::Args;
use serde::Serialize;

use crate::messages::answer;

#[derive(Args)]
pub struct List {
    /// List the entries of this .flame, .flam3, .ifs or .par instead
    #[arg(group = "instead")]
    file: Option<PathBuf>,
    /// Print a JSON array of objects
    #[arg(long)]
    json: bool,
    /// List the built-in palettes instead
    #[arg(long, group = "instead")]
    palettes: bool,
    /// List the colourings instead
    #[arg(long, group = "instead")]
    colorings: bool,
    /// List the example scenes and the tutorial instead
    #[arg(long, group = "instead")]
    examples: bool,
}

#[derive(Serialize)]
struct Entry {
    name: String,
    category: String,
    description: String,
}

impl List {
    pub fn run(self) -> anyhow::Result<()> {
        let bare = |name: &str, category: &str| Entry {
            name: name.into(),
            category: category.into(),
            description: String::new(),
        };
        let entries = if let Some(path) = &self.file {
            let file = Pack::find(path)?.context("only a .flame, .flam3, .ifs or .par can be listed")?;
            let category = file.kind[..1].to_uppercase() + &file.kind[1..];
            let entry = |(index, name): (usize, &String)| Entry {
                description: name.clone(),
                ..bare(&file.entry(index).to_string_lossy(), &category)
            };
            file.names.iter().enumerate().map(entry).collect()
        } else if self.palettes {
            Palette::all_built_in().iter().map(|palette| bare(&palette.name, "Palette")).collect()
        } else if self.colorings {
            Method::ALL.iter().map(|method| bare(method.name(), "Colouring")).collect()
        } else if self.examples {
            catalogue::examples()
                .into_iter()
                .map(|name| bare(name, "Example"))
                .chain(fractals(catalogue::tutorial())?)
                .collect()
        } else {
            fractals(catalogue::sources())?
        };
        if self.json {
            return answer(serde_json::to_string_pretty(&entries)?);
        }
        let widest = |column: fn(&Entry) -> &String| entries.iter().map(|entry| column(entry).len()).max().unwrap_or(0);
        let names = widest(|entry| &entry.name);
        let categories = widest(|entry| &entry.category);
        entries.iter().try_for_each(|Entry { name, category, description }| {
            answer(format!("{name:names$}  {category:categories$}  {description}").trim_end())
        })
    }
}

fn fractals(sources: Vec<Source>) -> anyhow::Result<Vec<Entry>> {
    let entry = |source| {
        let Fractal { source, declarations, .. } = Fractal::compile(source, 0, &Cancel::default())?;
        Ok(Entry {
            name: source.name,
            category: declarations.category.unwrap_or_default(),
            description: declarations.description.unwrap_or_default(),
        })
    };
    sources.into_iter().map(entry).collect()
}

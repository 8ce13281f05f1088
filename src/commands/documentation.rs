//! What a package installs beside the program. Both are made from the flags themselves.

use std::path::PathBuf;

use anyhow::Context;
use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Cli, answer};

#[derive(Args)]
pub struct Completions {
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> anyhow::Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "cardioid", &mut script);
        answer(String::from_utf8_lossy(&script).trim_end())
    }
}

#[derive(Args)]
pub struct ManPages {
    /// Where they go, such as ~/.local/share/man/man1
    folder: PathBuf,
}

impl ManPages {
    pub fn run(self) -> anyhow::Result<()> {
        let written =
            std::fs::create_dir_all(&self.folder).and_then(|()| clap_mangen::generate_to(Cli::command(), &self.folder));
        written.with_context(|| format!("cannot write to {}", self.folder.display()))
    }
}

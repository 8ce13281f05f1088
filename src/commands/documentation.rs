//! What a package installs beside the program. Both are made from the flags themselves.

use std::fs;
use std::path::PathBuf;

use anyhow::Context;
use cardioid_formats::write_bytes;
use clap::{Args, Command};
use clap_complete::Shell;

use crate::messages::answer;

#[derive(Args)]
pub struct Completions {
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut program: Command) -> anyhow::Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "cardioid", &mut script);
        answer(String::from_utf8_lossy(&script).trim_end())
    }
}

#[derive(Args)]
pub struct ManPages {
    /// Where they go, such as ~/.local/share/man/man1
    folder: PathBuf,
}

impl ManPages {
    pub fn run(self, program: Command) -> anyhow::Result<()> {
        fs::create_dir_all(&self.folder).with_context(|| format!("cannot write to {}", self.folder.display()))?;
        let mut program = program.disable_help_subcommand(true);
        program.build();
        for command in program.get_subcommands().chain([&program]) {
            let page = clap_mangen::Man::new(command.clone());
            let mut text = Vec::new();
            page.render(&mut text)?;
            write_bytes(&self.folder.join(page.get_filename()), &text)?;
        }
        Ok(())
    }
}

//! The `cardioid` program.

mod app;
mod commands;
mod options;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    match commands::Cli::parse_from(options::arguments()).run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            commands::report_error(&error);
            ExitCode::FAILURE
        }
    }
}

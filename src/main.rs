//! The `cardioid` program.

mod app;
mod commands;
mod options;

use std::process::ExitCode;

use clap::Parser;

/// A reference orbit allocates big floats on one thread and frees them on another, at which the system's is slow.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    match commands::Cli::parse_from(options::arguments()).run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            commands::report_error(&error);
            ExitCode::FAILURE
        }
    }
}

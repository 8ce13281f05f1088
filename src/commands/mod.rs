//! The subcommands, a file each.

mod check;
mod convert;
mod dimension;
mod documentation;
mod explore;
mod julia_line;
mod list;
mod minibrot;
mod orbit;
mod record;
mod render;

use clap::{CommandFactory, Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  cardioid                                    open the explorer
  cardioid --formula \"z^3 + c\"                explore a formula
  cardioid render julia -o julia.png --samples 9
  cardioid render mandelbrot --center -0.7436 0.1318 --zoom 2e3 -o spiral.png
  cardioid record mandelbrot --center 0 1 --zoom 1e30 -o dive.mp4";

/// Write any fractal formula, and fly into it. With no command, the explorer opens.
#[derive(Parser)]
#[command(name = "cardioid", version, args_conflicts_with_subcommands = true, args_override_self = true)]
#[command(after_help = EXAMPLES, max_term_width = 110)]
pub struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    explore: explore::Explore,
}

#[derive(Subcommand)]
enum Command {
    /// Render a picture to a PNG, JPEG or OpenEXR file; needs no display
    Render(Box<render::Render>),
    /// Record a dive, or a scene's zoom path, to video
    Record(Box<record::Record>),
    /// Save a scene, a location for another deep zoomer, or a palette
    Convert(Box<convert::Convert>),
    /// Find a minibrot near the middle of a view
    Minibrot(Box<minibrot::FindMinibrot>),
    /// Print the orbit of a point, and the cycle that attracts it
    Orbit(Box<orbit::PrintOrbit>),
    /// Draw the Julia sets along a line: a contact sheet, a video, or a solid to print
    JuliaLine(Box<julia_line::DrawLine>),
    /// Measure the box-counting dimension of a view or a picture
    Dimension(Box<dimension::Measure>),
    /// Read and compile files, without rendering them
    Check(check::Check),
    /// List the built-in fractals
    List(list::List),
    /// Print the script that completes Cardioid's commands in a shell
    Completions(documentation::Completions),
    /// Write the man pages
    ManPages(documentation::ManPages),
}

impl Cli {
    pub fn run(self) -> anyhow::Result<()> {
        match self.command {
            None => self.explore.run(),
            Some(Command::Render(render)) => render.run(),
            Some(Command::Record(record)) => record.run(),
            Some(Command::Convert(convert)) => convert.run(),
            Some(Command::Minibrot(minibrot)) => minibrot.run(),
            Some(Command::Orbit(orbit)) => orbit.run(),
            Some(Command::JuliaLine(line)) => line.run(),
            Some(Command::Dimension(dimension)) => dimension.run(),
            Some(Command::Check(check)) => check.run(),
            Some(Command::List(list)) => list.run(),
            Some(Command::Completions(completions)) => completions.run(Self::command()),
            Some(Command::ManPages(pages)) => pages.run(Self::command()),
        }
    }
}

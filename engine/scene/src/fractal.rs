use std::ops::Range;

use cardioid_compiler::{
    Animation, Arguments, Cancel, Compiled, Console, Declarations, Diagnostic, DiagnosticKind, DullStart, Figure,
    Highlight, Parameter, Program, PureFunction, Rule, compile_cdscript, compile_flame, compile_formula,
    compile_script, did_you_mean, highlight_cdscript, highlight_lua,
};
use cardioid_flame::Flame;
use serde::{Deserialize, Serialize};

use crate::degree::degree_at_infinity;
use crate::{Error, View};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Language {
    Formula,
    Lua,
    #[serde(rename = "cdscript")]
    CdScript,
    /// The XML of one flame.
    Flame,
}

impl Language {
    pub const ALL: [Self; 4] = [Self::Lua, Self::CdScript, Self::Formula, Self::Flame];

    pub fn name(self) -> &'static str {
        match self {
            Self::Formula => "Formula",
            Self::Lua => "Lua",
            Self::CdScript => "cdScript",
            Self::Flame => "Flame",
        }
    }

    /// Of the files that hold it.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Formula => "formula",
            Self::Lua => "lua",
            Self::CdScript => "cds",
            Self::Flame => "flame",
        }
    }

    /// What to write so that `z` starts at `formula` in the parameter plane.
    pub fn how_to_start(self, formula: &str) -> String {
        match self {
            Self::Formula => format!("--start \"{formula}\""),
            Self::Lua | Self::Flame => format!("`z0 = function(c) return {formula} end`"),
            Self::CdScript => format!("`par set z to {formula}.`"),
        }
    }

    /// The bytes of `text` that an editor should colour, in order.
    pub fn highlight(self, text: &str) -> Vec<(Range<usize>, Highlight)> {
        match self {
            Self::Lua | Self::Flame => highlight_lua(text),
            _ => highlight_cdscript(text),
        }
    }
}

/// The text that defines a fractal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Source {
    /// What messages call it: a catalogue name or a file name.
    pub name: String,
    pub language: Language,
    pub text: String,
    /// The values given to a script's parameters.
    #[serde(default, skip_serializing_if = "Arguments::is_empty")]
    pub parameters: Arguments,
}

impl Source {
    pub fn new(name: &str, language: Language, text: &str) -> Self {
        Self { name: name.into(), language, text: text.into(), parameters: Arguments::new() }
    }

    pub fn formula(text: &str) -> Self {
        Self::new("formula", Language::Formula, text)
    }

    pub fn lua(name: &str, text: &str) -> Self {
        Self::new(name, Language::Lua, text)
    }

    /// The error for a diagnostic about this source. A cancellation is no fault of the source.
    pub fn blame(&self, diagnostic: Diagnostic) -> Error {
        if diagnostic.kind() == DiagnosticKind::Cancelled {
            return Error::Cancelled;
        }
        Error::Source { name: self.name.clone(), diagnostic }
    }
}

/// A compiled [`Source`].
#[derive(Clone, Debug)]
pub struct Fractal {
    pub source: Source,
    pub seed: u64,
    pub rule: Rule,
    /// A script's own colouring.
    pub color: Option<PureFunction>,
    pub declarations: Declarations,
    pub parameters: Vec<Parameter>,
    pub(crate) animation: Option<Animation>,
    pub warnings: Vec<String>,
    /// What a script prints, as it is compiled and as it draws.
    pub console: Console,
    /// The `d` for which a step is like `z^d` far from the origin, if there is one.
    pub degree: Option<f64>,
}

impl Fractal {
    /// Can take as long as the sandbox lets a script run, unless cancelled.
    pub fn compile(source: Source, seed: u64, cancel: &Cancel) -> Result<Self, Error> {
        let fractal = Self::compile_leniently(source, seed, cancel)?;
        let names: Vec<&str> = fractal.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        let Some(unknown) = fractal.source.parameters.keys().find(|name| !names.contains(&name.as_str())) else {
            return Ok(fractal);
        };
        let hint = match did_you_mean(unknown, names.iter().copied()) {
            _ if ["mode", "start"].contains(&unknown.as_str()) => "; that is for a formula".into(),
            _ if unknown == "transparent" => "; that is for a flame".into(),
            _ if names.is_empty() => "; it has none".into(),
            hint if hint.is_empty() => format!("; it has {}", names.join(", ")),
            hint => hint,
        };
        Err(fractal.source.blame(Diagnostic::new(format!("it has no parameter `{unknown:.40}`{hint}"))))
    }

    /// For text that is being edited. It drops the values given to parameters that no longer take them.
    pub fn compile_edited(source: Source, seed: u64, cancel: &Cancel) -> Result<Self, Error> {
        let mut fractal = match Self::compile_leniently(source.clone(), seed, cancel) {
            Err(Error::Source { diagnostic, .. }) if diagnostic.kind() == DiagnosticKind::BadArgument => {
                Self::compile_leniently(Source { parameters: Arguments::new(), ..source }, seed, cancel)
            }
            outcome => outcome,
        }?;
        fractal.source.parameters.retain(|name, _| fractal.parameters.iter().any(|parameter| parameter.name == *name));
        Ok(fractal)
    }

    /// A fractal with no text.
    pub fn from_program(program: Program) -> Self {
        Self::new(Source::formula(""), 0, program.into(), &Cancel::default())
    }

    fn compile_leniently(source: Source, seed: u64, cancel: &Cancel) -> Result<Self, Error> {
        let compiled = match source.language {
            Language::Lua => compile_script(&source.text, &source.parameters, seed, cancel),
            Language::Formula => compile_formula(&source.text, &source.parameters),
            Language::Flame => compile_flame(&source.text, &source.parameters, seed, cancel),
            Language::CdScript => compile_cdscript(&source.text, &source.parameters),
        };
        match compiled {
            _ if cancel.is_cancelled() => Err(Error::Cancelled),
            Ok(compiled) => Ok(Self::new(source, seed, compiled, cancel)),
            Err(fault) => Err(source.blame(fault)),
        }
    }

    fn new(source: Source, seed: u64, compiled: Compiled, cancel: &Cancel) -> Self {
        let Compiled { rule, color, declarations, parameters, animation, warnings, console } = compiled;
        let degree = degree_at_infinity(&rule, cancel);
        Self { source, seed, rule, color, declarations, parameters, animation, warnings, console, degree }
    }

    /// What is wrong with the first `z` in the parameter plane, if anything.
    pub fn dull_start(&self) -> Option<DullStart> {
        if let Rule::Program(program) = &self.rule { DullStart::of(program) } else { None }
    }

    /// Each of a script's functions that could not be traced, and why.
    pub fn interpreted(&self) -> Vec<(&'static str, &Diagnostic)> {
        let step = if let Rule::Interpreted(_, reason) = &self.rule { Some(("step", reason)) } else { None };
        let of_figure = if let Rule::Figure(figure) = &self.rule { figure.function() } else { None };
        let others = self
            .color
            .iter()
            .chain(of_figure)
            .filter_map(|function| Some((function.key(), function.traced.as_ref().err()?)));
        step.into_iter().chain(others).collect()
    }

    /// How its pixels are computed, in a few words.
    pub fn route(&self) -> &'static str {
        match self.rule {
            Rule::FreeForm(_) => "free-form",
            Rule::Flame(_) => "a flame",
            Rule::Figure(Figure::Ifs { .. }) => "an iterated function system",
            _ if self.interpreted().iter().any(|&(key, _)| key != "color") => "interpreted",
            _ => "compiled to vector code",
        }
    }

    /// The view of the whole fractal, in the dynamical plane or the other.
    pub fn home_view(&self, is_julia: bool) -> View {
        let mut view = View::default();
        if let Some(flame) = self.flame() {
            return View::of_flame(flame);
        }
        if self.declarations.julia.is_some() == is_julia {
            view.adopt(&self.declarations);
        }
        view
    }

    /// Whether each pixel is coloured by the fate of an orbit.
    pub fn has_orbits(&self) -> bool {
        matches!(self.rule, Rule::Program(_) | Rule::Interpreted(..))
    }

    /// Whether each pixel has numbers of its own, apart from any palette. Such a picture is drawn tile by tile, and
    /// its tiles can serve other views.
    pub fn has_field(&self) -> bool {
        !matches!(self.rule, Rule::Flame(_))
    }

    pub fn flame(&self) -> Option<&Flame> {
        if let Rule::Flame(flame) = &self.rule { Some(flame) } else { None }
    }

    /// Whether there is a Julia set for each `c`.
    pub fn has_julia_sets(&self) -> bool {
        match &self.rule {
            Rule::Program(program) => program.step.reads_c() || program.start.reads_c(),
            Rule::Interpreted(..) | Rule::FreeForm(_) => true,
            Rule::Figure(_) | Rule::Flame(_) => false,
        }
    }

    /// Whether orbits end on anything other than escaping.
    pub fn has_own_stop(&self) -> bool {
        match &self.rule {
            Rule::Program(program) => program.has_own_stop,
            Rule::Interpreted(script, _) => script.has_own_stop,
            _ => false,
        }
    }

    pub fn is_animated(&self) -> bool {
        self.animation.is_some()
    }

    /// The name to show people.
    pub fn title(&self) -> &str {
        match self.source.language {
            Language::Formula => self.source.text.trim(),
            _ => self.declarations.name.as_deref().unwrap_or(&self.source.name),
        }
    }
}

//! Keeps clap from taking `-1e-5`, `-.5`, `-0,75` or a name such as `-0.75_0.1.png` for flags.

use std::ffi::{OsStr, OsString};

use clap::{Arg, Command};

/// Spells each argument that begins like a negative number in a way that clap takes as a value, and that keeps
/// its meaning. `program` is called only if there is such an argument.
pub fn protect_negatives(arguments: Vec<OsString>, program: impl FnOnce() -> Command) -> Vec<OsString> {
    if !arguments.iter().any(|argument| begins_as_negative(argument)) {
        return arguments;
    }
    let mut program = program();
    program.build();
    let command = arguments.get(1).and_then(|name| program.find_subcommand(name)).unwrap_or(&program);

    let mut arguments = arguments.into_iter().peekable();
    let mut protected: Vec<OsString> = arguments.next().into_iter().collect();
    while let Some(argument) = arguments.next_if(|argument| argument != "--") {
        if begins_as_negative(&argument) {
            // Every argument that belongs to no flag is a path.
            protected.push(joined("./", "", &argument));
            continue;
        }
        match values_of(command, &argument) {
            0 => protected.push(argument),
            1 => match arguments.next_if(|value| begins_as_negative(value)) {
                Some(value) => protected.push(joined(argument, "=", &value)),
                None => protected.push(argument),
            },
            // `=` attaches only one value. Flags with more take numbers, which ignore a space before them.
            count => {
                protected.push(argument);
                for _ in 0..count {
                    match arguments.next_if(|value| begins_as_negative(value) || !begins_with_hyphen(value)) {
                        Some(value) if begins_as_negative(&value) => protected.push(joined(" ", "", &value)),
                        value => protected.extend(value),
                    }
                }
            }
        }
    }
    protected.extend(arguments);
    protected
}

/// How many values follow `argument`, which is none unless it is a flag of `command`.
fn values_of(command: &Command, argument: &OsStr) -> usize {
    let Some(argument) = argument.to_str() else { return 0 };
    let is_named = |flag: &&Arg| match argument.strip_prefix("--") {
        Some(long) => flag.get_long_and_visible_aliases().is_some_and(|names| names.contains(&long)),
        None => flag.get_short().is_some_and(|short| argument == format!("-{short}")),
    };
    command.get_arguments().find(is_named).and_then(Arg::get_num_args).map_or(0, |range| range.min_values())
}

fn begins_as_negative(argument: &OsStr) -> bool {
    matches!(argument.as_encoded_bytes(), [b'-', b'0'..=b'9' | b'.', ..])
}

fn begins_with_hyphen(argument: &OsStr) -> bool {
    argument.as_encoded_bytes().starts_with(b"-")
}

fn joined(first: impl Into<OsString>, separator: &str, second: &OsStr) -> OsString {
    let mut text = first.into();
    text.push(separator);
    text.push(second);
    text
}

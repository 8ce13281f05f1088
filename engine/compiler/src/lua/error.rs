use mlua::Error;

use super::sandbox::{CHUNK_NAME, MEMORY_LIMIT};
use super::{API, tokens};
use crate::{Diagnostic, Function, did_you_mean};

/// Puts a Lua error in plain words, at its line of `source`.
pub(super) fn explain(error: &Error, source: &str) -> Diagnostic {
    let text = cause(error);
    let message = text.split("\nstack traceback:").next().unwrap_or_default();
    // Lua puts the place in front of its own messages. Ours have it only in the traceback.
    let (line, message) = match message.strip_prefix(CHUNK_NAME).and_then(split_line) {
        Some((line, rest)) => (Some(line), rest.trim_start()),
        None => (innermost_line(&error.to_string()), message),
    };
    let mut message = format!("{message:.400}");
    let unknown = quoted_after(&message, "(global '").map(String::from);
    if let Some(name) = unknown.as_deref().filter(|_| message.contains("a nil value")) {
        let others = tokens::words(source).filter(|word| *word != name);
        let hint = did_you_mean(name, Function::ALL.map(Function::name).into_iter().chain(API).chain(others));
        message = format!("`{name}` has no value{hint}");
    }
    if message.contains("a nil value (field 'integer index')") {
        message += "; earlier terms such as `s[2]` are kept only with `terms = 2`";
    }
    let word = unknown.or_else(|| quoted_after(&message, "near '").map(String::from));
    match (line, word) {
        (Some(line), Some(word)) => Diagnostic::on_line(source, line, message).narrowed_to(source, &word),
        (Some(line), None) => Diagnostic::on_line(source, line, message),
        (None, _) => Diagnostic::new(message),
    }
}

fn quoted_after<'m>(message: &'m str, opening: &str) -> Option<&'m str> {
    Some(message.rsplit_once(opening)?.1.rsplit_once('\'')?.0).filter(|word| !word.is_empty())
}

fn cause(error: &Error) -> String {
    match error {
        Error::CallbackError { cause: inner, .. } | Error::WithContext { cause: inner, .. } => cause(inner),
        Error::SyntaxError { message, .. } | Error::RuntimeError(message) => message.clone(),
        Error::MemoryError(_) => format!("the script needs more than its {} MB of memory", MEMORY_LIMIT >> 20),
        Error::BadArgument { to: Some(method), name: Some(name), .. } if name == "self" => {
            format!("call it with a colon: `tile:{}(…)`", method.rsplit('.').next().unwrap_or_default())
        }
        other => other.to_string(),
    }
}

/// Splits `:12:rest`.
fn split_line(text: &str) -> Option<(usize, &str)> {
    let (line, rest) = text.strip_prefix(':')?.split_once(':')?;
    Some((line.parse().ok()?, rest))
}

fn innermost_line(traceback: &str) -> Option<usize> {
    traceback.split(CHUNK_NAME).skip(1).find_map(split_line).map(|(line, _)| line)
}

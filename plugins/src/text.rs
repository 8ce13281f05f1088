//! Turns the engine's messages into sentences for the panels.

pub(crate) fn capitalized(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// The engine's messages are written to follow a word such as "error:".
pub(crate) fn sentence(message: impl ToString) -> String {
    capitalized(&message.to_string()) + "."
}

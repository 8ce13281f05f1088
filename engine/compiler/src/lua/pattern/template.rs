//! `gsub` with a replacement string, in which `%1` stands for a capture.

use std::ops::Range;

use super::fault::Fault;
use super::matcher::{Captured, Matcher};
use crate::lua::limits::MEMORY_LIMIT;

/// The subject with up to `limit` matches replaced, and how many were.
pub(super) fn replace(matcher: &mut Matcher, template: &[u8], limit: i64) -> Result<(Vec<u8>, i64), Fault> {
    let mut output = Vec::new();
    let mut copied = 0;
    let mut count = 0;
    while count < limit
        && let Some(whole) = matcher.search(copied, count > 0)?
    {
        append(&mut output, &matcher.subject[copied..whole.start])?;
        // A long template of empty captures takes time, yet never fills the memory.
        matcher.budget.spend(template.len() + 1)?;
        expand(&mut output, template, matcher, &whole)?;
        copied = whole.end;
        count += 1;
    }
    append(&mut output, &matcher.subject[copied..])?;
    Ok((output, count))
}

fn expand(output: &mut Vec<u8>, mut template: &[u8], matcher: &Matcher, whole: &Range<usize>) -> Result<(), Fault> {
    while let Some(escape) = template.iter().position(|&byte| byte == b'%') {
        append(output, &template[..escape])?;
        let value = match template.get(escape + 1) {
            Some(b'%') => Captured::Text(b"%"),
            Some(b'0') => Captured::Text(&matcher.subject[whole.clone()]),
            Some(digit @ b'1'..=b'9') => matcher.captured(usize::from(digit - b'1'), whole)?,
            _ => return Err(Fault::pattern("invalid use of '%' in replacement string")),
        };
        match value {
            Captured::Text(text) => append(output, text)?,
            Captured::Position(position) => append(output, position.to_string().as_bytes())?,
        }
        template = &template[escape + 2..];
    }
    append(output, template)
}

/// Lua's allocator does not see `output`, so the memory limit is held here.
fn append(output: &mut Vec<u8>, text: &[u8]) -> Result<(), Fault> {
    if output.len() + text.len() > MEMORY_LIMIT {
        return Err(mlua::Error::MemoryError("not enough memory".into()).into());
    }
    output.extend_from_slice(text);
    Ok(())
}

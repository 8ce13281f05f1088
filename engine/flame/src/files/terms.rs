//! Sorts the attributes of an `<xform>` that are not its own into variations and their parameters.

use crate::{Term, Variation};

/// What other programs call a variation, or the start of its parameters' names.
const ALIASES: [(&str, &str); 4] =
    [("Mobius", "mobius"), ("pre_gaussian_blur", "pre_blur"), ("oscope", "oscilloscope"), ("linear3d", "linear3D")];

/// Whether `key` can be written back as the name of an attribute.
pub(super) fn is_name(key: &str) -> bool {
    key.starts_with(char::is_alphabetic)
        && key.chars().all(|character| character.is_alphanumeric() || "_.-".contains(character))
}

/// The name that this crate has for another program's variation or parameter.
pub(super) fn usual_name(key: &str) -> String {
    let renamed = ALIASES.iter().find_map(|(alias, name)| Some([name, key.strip_prefix(alias)?].concat()));
    match renamed.as_deref().unwrap_or(key) {
        part if part.len() == 4 && (part.starts_with("Re_") || part.starts_with("Im_")) => {
            format!("mobius_{}", part.to_lowercase())
        }
        name if name.starts_with("mobius_") => name.to_lowercase(),
        name => name.into(),
    }
}

/// The variation whose parameter `name` is, if it is one. A parameter's name is its variation's, an underscore, and
/// its own. The variation is either among the `attributes`, or built in with such a parameter.
fn owner_of<'a>(name: &str, attributes: &'a [(String, f64)]) -> Option<&'a str> {
    if Variation::named(name).is_some() {
        return None;
    }
    let is_owner = |owner: &&str| {
        let Some(short) = name.strip_prefix(*owner).and_then(|rest| rest.strip_prefix('_')) else { return false };
        let is_built_in =
            Variation::named(owner).is_some_and(|known| known.parameters.iter().any(|(own, _)| *own == short));
        is_built_in || attributes.iter().any(|(other, _)| other == owner)
    };
    let built_in = Variation::all().map(|variation| variation.name);
    let given = attributes.iter().map(|(other, _)| other.as_str());
    built_in.chain(given).filter(is_owner).max_by_key(|owner| owner.len())
}

/// The variations among `attributes`, with their parameters. Whatever is no parameter is a variation.
pub(super) fn terms(attributes: &[(String, f64)], warnings: &mut Vec<String>) -> Vec<Term> {
    let owners: Vec<Option<&str>> = attributes.iter().map(|(name, _)| owner_of(name, attributes)).collect();
    let mut terms: Vec<Term> = Vec::new();
    for ((name, weight), owner) in attributes.iter().zip(&owners) {
        let is_unknown_and_unused = *weight == 0.0 && Variation::named(name).is_none();
        if owner.is_some() || is_unknown_and_unused {
            continue;
        }
        terms.retain(|term| term.name != *name);
        terms.push(Term::new(name, *weight));
    }
    for ((name, value), owner) in attributes.iter().zip(owners) {
        let Some(term) = terms.iter_mut().find(|term| Some(term.name.as_str()) == owner) else { continue };
        let short = &name[term.name.len() + 1..];
        match term.parameters.iter_mut().find(|(own, _)| own == short) {
            Some((_, own)) => *own = *value,
            None if Variation::named(&term.name).is_none() => term.parameters.push((short.into(), *value)),
            // Parameters for z make no difference to a flat picture.
            None if *value == 0.0 || short.ends_with('z') => {}
            None => warnings.push(format!("`{name:.40}` is not known, and is left out")),
        }
    }
    terms
}

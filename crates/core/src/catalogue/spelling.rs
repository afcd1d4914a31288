//! What to say of a name that is not known.

/// Words that the field uses for one thing.
const SYNONYMS: [&[&str]; 12] = [
    &["gaussian", "normal"],
    &["arm", "action"],
    &["arms", "actions"],
    &["loss", "cost"],
    &["scale", "sigma", "sd", "std"],
    &["ridge", "lambda"],
    &["repetitions", "runs", "trials", "seeds"],
    &["dimension", "d", "dim"],
    &["lints", "thompson", "ts"],
    &["uniform", "random"],
    &["key", "sheet", "variable"],
    &["file", "path"],
];

/// Says that `given` is no valid `what`, with the whole choice, and the name that was likely meant
/// if one is close or a synonym.
pub fn unknown(what: &str, given: &str, valid: &[&str]) -> String {
    let lowercase: String = given.to_lowercase().chars().take(200).collect();
    let distance = |name: &str| {
        let name: String = name.to_lowercase().chars().take(200).collect();
        let shorter = name.chars().count().min(lowercase.chars().count());
        let edits = strsim::damerau_levenshtein(&lowercase, &name);
        let extends =
            shorter >= 3 && (name.starts_with(&lowercase) || lowercase.starts_with(&name));
        let is_synonym =
            SYNONYMS.iter().any(|words| words.contains(&&*name) && words.contains(&&*lowercase));
        (is_synonym || extends || 3 * edits <= shorter).then_some(if is_synonym {
            0
        } else {
            edits
        })
    };
    let nearest = valid
        .iter()
        .filter_map(|name| Some((distance(name)?, name)))
        .min_by_key(|(edits, _)| *edits);
    match (nearest, valid.join(", ")) {
        _ if valid.is_empty() => format!("unknown {what} `{given}`; there are none, so remove it"),
        (Some((_, nearest)), valid) => {
            format!("unknown {what} `{given}`; the nearest is `{nearest}` (valid: {valid})")
        }
        (None, valid) => format!("unknown {what} `{given}`; use one of: {valid}"),
    }
}

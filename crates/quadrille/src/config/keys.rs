//! Which settings there are, and what to say about a wrong one.

use serde_json::Value;

use super::Config;

/// Every setting's dotted key, and its default. A table of the user's own names is one setting.
pub(super) fn defaults() -> Vec<(String, Value)> {
    fn collect(key: String, value: Value, found: &mut Vec<(String, Value)>) {
        match value {
            Value::Object(table) if !table.is_empty() => {
                for (name, value) in table {
                    let key = format!("{key}.{name}");
                    collect(key.trim_start_matches('.').to_owned(), value, found);
                }
            }
            value => found.push((key, value)),
        }
    }
    let mut found = Vec::new();
    let tree = serde_json::to_value(Config::default()).expect("settings are plain data");
    collect(String::new(), tree, &mut found);
    found
}

/// The candidate whose last part is most like `name`; of equals, the first.
pub(super) fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> &'a str {
    let unlikeness = |candidate: &str| {
        let last = candidate.rsplit('.').next().unwrap_or(candidate);
        -(strsim::jaro_winkler(name, last) + strsim::normalized_damerau_levenshtein(name, last))
    };
    candidates
        .min_by(|a, b| unlikeness(a).total_cmp(&unlikeness(b)))
        .unwrap_or_default()
}

/// Rewords serde's complaint. It names the nearest key, and repeats no text, which may be secret.
pub(super) fn explain(error: &toml::de::Error) -> String {
    let message = error.message();
    if let Some(rest) = message.strip_prefix("unknown field ") {
        let mut quoted = rest.split('`').skip(1).step_by(2);
        let unknown = quoted.next().unwrap_or_default();
        let everywhere = defaults();
        let everywhere = everywhere.iter().map(|(key, _)| key.as_str());
        let nearest = nearest(unknown, quoted.chain(everywhere));
        return format!("unknown key `{unknown}`; the nearest known one is `{nearest}`");
    }
    match (message.find(" \""), message.rfind('"')) {
        (Some(start), Some(end)) => format!("{}{}", &message[..start], &message[end + 1..]),
        _ => message.trim().to_owned(),
    }
}

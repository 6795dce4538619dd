//! What the store works out beforehand about a request's regular expressions and languages.

use std::borrow::Cow;
use std::collections::HashMap;

use oxrdf::Term;
use oxrdf::vocab::xsd;
use quadrille_syntax::algebra::{Extension, Function};

#[derive(Clone, Debug, Default)]
pub struct TextRules {
    /// Whether `\w` and `\s` are Perl's classes, and not XPath's.
    pub perl_classes: bool,
    /// Whether a term of a text search must match a whole string.
    pub search_whole_texts: bool,
    /// Each `quadrille.matcher` or `quadrille.replacer`, as escaped text. A statement prepares any
    /// other itself, and then cannot run in parallel.
    pub regexes: HashMap<ConstantRegex, String>,
    /// By [language](collation_language). Any other sorts by code point.
    pub collations: HashMap<String, Collation>,
}

/// The characters that do not stand for themselves in a pattern.
const SPECIAL: [char; 12] = ['\\', '|', '.', '?', '*', '+', '(', ')', '{', '[', '^', '$'];

/// The constant operands of REGEX or REPLACE.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConstantRegex {
    pub pattern: String,
    pub flags: String,
    /// For REPLACE only.
    pub replacement: Option<String>,
}

impl ConstantRegex {
    /// Stands in for a pattern or replacement that is not known. It is valid as either.
    pub const UNKNOWN: &str = "a";

    /// `operands` are all but the text, and `None` where they are no constants.
    pub(crate) fn of(function: &Function, operands: &[Option<&Term>]) -> Option<Self> {
        let texts = operands.iter().map(|operand| plain_text((*operand)?));
        let texts: Vec<_> = texts.collect::<Option<_>>()?;
        let (pattern, replacement, flags) = match (function, texts.as_slice()) {
            (Function::Regex, [pattern, flags @ ..]) => (pattern, None, flags),
            (Function::Replace, [pattern, replacement, flags @ ..]) => {
                (pattern, Some(*replacement), flags)
            }
            _ => return None,
        };
        Some(Self {
            pattern: (*pattern).to_owned(),
            flags: flags.concat(),
            replacement: replacement.map(str::to_owned),
        })
    }

    /// Whether a search for the pattern's own text will do, at the start or anywhere, and that text.
    pub fn as_search(&self) -> Option<(bool, &str)> {
        let text = self.pattern.strip_prefix('^');
        let (at_start, text) = (text.is_some(), text.unwrap_or(&self.pattern));
        let is_plain = !text.contains(SPECIAL);
        (is_plain && self.flags.is_empty() && self.replacement.is_none())
            .then_some((at_start, text))
    }

    /// A text with which every match begins, but for its case.
    pub(crate) fn start(&self) -> Option<&str> {
        let pattern = self.pattern.strip_prefix('^')?;
        let (start, rest) = pattern.split_at(pattern.find(SPECIAL).unwrap_or(pattern.len()));
        // Beyond ASCII, the flag and the text index fold case by different tables.
        let keeps_start = |flag| flag == 's' || flag == 'i' && start.is_ascii();
        if rest.contains('|') || self.replacement.is_some() || !self.flags.chars().all(keeps_start)
        {
            return None;
        }
        match rest.starts_with(['?', '*', '{']) {
            true => start.strip_suffix(|_| true),
            false => Some(start),
        }
    }
}

/// The name of one of PostgreSQL's collations, which is safe to write into a statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Collation(Cow<'static, str>);

impl Collation {
    pub(crate) const CODE_POINTS: Self = Self(Cow::Borrowed("C"));

    pub fn named(name: String) -> Option<Self> {
        let is_safe = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        (name.chars().all(is_safe)).then_some(Self(name.into()))
    }

    pub(crate) fn name(&self) -> &str {
        &self.0
    }
}

/// The language tag that a call asks for a collation of. It is empty for no language in particular,
/// and `None` for the order of code points. `operands` are `None` where they are no constants.
pub(crate) fn collation_language<'t>(
    function: Extension,
    operands: &[Option<&'t Term>],
) -> Option<&'t str> {
    match (function, operands) {
        (Extension::Collation, [tag, _]) => Some(tag.and_then(plain_text).unwrap_or_default()),
        (Extension::CollationKey, [_, uri]) => {
            let uri = match uri {
                Some(Term::NamedNode(iri)) => iri.as_str(),
                _ => uri.and_then(plain_text).unwrap_or_default(),
            };
            let mut parameters = uri.split(['?', ';', '&']);
            let tag = parameters.find_map(|parameter| parameter.strip_prefix("lang="));
            (!uri.ends_with("/collation/codepoint")).then(|| tag.unwrap_or_default())
        }
        _ => None,
    }
}

pub(crate) fn plain_text(term: &Term) -> Option<&str> {
    match term {
        Term::Literal(text) if text.datatype() == xsd::STRING => Some(text.value()),
        _ => None,
    }
}

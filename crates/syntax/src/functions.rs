//! The functions that a request may call, and how many arguments each takes.

use std::ops::RangeInclusive;

use oxrdf::NamedNode;

use crate::algebra::{Function, MathFunction, SetFunction};
use crate::error::nearest;

pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
const MATH: &str = "http://www.w3.org/2005/xpath-functions/math#";

pub(crate) type Arity = RangeInclusive<usize>;

static KEYWORDS: &[(&str, Function, Arity)] = &[
    ("IF", Function::If, 3..=3),
    ("COALESCE", Function::Coalesce, 0..=usize::MAX),
    ("sameTerm", Function::SameTerm, 2..=2),
    ("isIRI", Function::IsIri, 1..=1),
    ("isURI", Function::IsIri, 1..=1),
    ("isBlank", Function::IsBlank, 1..=1),
    ("isLiteral", Function::IsLiteral, 1..=1),
    ("isNumeric", Function::IsNumeric, 1..=1),
    ("STR", Function::Str, 1..=1),
    ("LANG", Function::Lang, 1..=1),
    ("DATATYPE", Function::Datatype, 1..=1),
    ("IRI", Function::Iri, 1..=1),
    ("URI", Function::Iri, 1..=1),
    ("BNODE", Function::BNode, 0..=1),
    ("STRDT", Function::StrDt, 2..=2),
    ("STRLANG", Function::StrLang, 2..=2),
    ("UUID", Function::Uuid, 0..=0),
    ("STRUUID", Function::StrUuid, 0..=0),
    ("STRLEN", Function::StrLen, 1..=1),
    ("SUBSTR", Function::SubStr, 2..=3),
    ("UCASE", Function::UCase, 1..=1),
    ("LCASE", Function::LCase, 1..=1),
    ("STRSTARTS", Function::StrStarts, 2..=2),
    ("STRENDS", Function::StrEnds, 2..=2),
    ("CONTAINS", Function::Contains, 2..=2),
    ("STRBEFORE", Function::StrBefore, 2..=2),
    ("STRAFTER", Function::StrAfter, 2..=2),
    ("ENCODE_FOR_URI", Function::EncodeForUri, 1..=1),
    ("CONCAT", Function::Concat, 0..=usize::MAX),
    ("langMatches", Function::LangMatches, 2..=2),
    ("REGEX", Function::Regex, 2..=3),
    ("REPLACE", Function::Replace, 3..=4),
    ("ABS", Function::Abs, 1..=1),
    ("ROUND", Function::Round, 1..=1),
    ("CEIL", Function::Ceil, 1..=1),
    ("FLOOR", Function::Floor, 1..=1),
    ("RAND", Function::Rand, 0..=0),
    ("NOW", Function::Now, 0..=0),
    ("YEAR", Function::Year, 1..=1),
    ("MONTH", Function::Month, 1..=1),
    ("DAY", Function::Day, 1..=1),
    ("HOURS", Function::Hours, 1..=1),
    ("MINUTES", Function::Minutes, 1..=1),
    ("SECONDS", Function::Seconds, 1..=1),
    ("TIMEZONE", Function::Timezone, 1..=1),
    ("TZ", Function::Tz, 1..=1),
    ("ADJUST", Function::Adjust, 2..=2),
    ("MD5", Function::Md5, 1..=1),
    ("SHA1", Function::Sha1, 1..=1),
    ("SHA256", Function::Sha256, 1..=1),
    ("SHA384", Function::Sha384, 1..=1),
    ("SHA512", Function::Sha512, 1..=1),
];

const MATH_FUNCTIONS: &[(&str, MathFunction, usize)] = &[
    ("pi", MathFunction::Pi, 0),
    ("exp", MathFunction::Exp, 1),
    ("exp10", MathFunction::Exp10, 1),
    ("log", MathFunction::Log, 1),
    ("log10", MathFunction::Log10, 1),
    ("pow", MathFunction::Pow, 2),
    ("sqrt", MathFunction::Sqrt, 1),
    ("sin", MathFunction::Sin, 1),
    ("cos", MathFunction::Cos, 1),
    ("tan", MathFunction::Tan, 1),
    ("asin", MathFunction::Asin, 1),
    ("acos", MathFunction::Acos, 1),
    ("atan", MathFunction::Atan, 1),
    ("atan2", MathFunction::Atan2, 2),
];

const CASTS: &str = "string boolean integer decimal float double dateTime date time duration \
    dayTimeDuration yearMonthDuration long int short byte nonNegativeInteger positiveInteger \
    nonPositiveInteger negativeInteger unsignedLong unsignedInt unsignedShort unsignedByte";

/// XPath's and other stores' names for what a standard function does.
const SYNONYMS: &[(&str, &str)] = &[
    ("string-length", "STRLEN"),
    ("length", "STRLEN"),
    ("substring", "SUBSTR"),
    ("upper-case", "UCASE"),
    ("upper", "UCASE"),
    ("lower-case", "LCASE"),
    ("lower", "LCASE"),
    ("starts-with", "STRSTARTS"),
    ("ends-with", "STRENDS"),
    ("substring-before", "STRBEFORE"),
    ("substring-after", "STRAFTER"),
    ("matches", "REGEX"),
    ("ceiling", "CEIL"),
    ("localname", "REPLACE(STR(?iri), \"^.*[/#]\", \"\")"),
];

pub(crate) fn by_keyword(keyword: &str) -> Option<(Function, Arity)> {
    let mut known = KEYWORDS.iter();
    let (_, function, arity) = known.find(|(name, ..)| name.eq_ignore_ascii_case(keyword))?;
    Some((function.clone(), arity.clone()))
}

pub(crate) fn by_iri(iri: &NamedNode) -> Option<(Function, Arity)> {
    if let Some(datatype) = iri.as_str().strip_prefix(XSD) {
        let known = CASTS.split(' ').any(|cast| cast == datatype);
        return known.then(|| (Function::Cast(iri.clone()), 1..=1));
    }
    let local = iri.as_str().strip_prefix(MATH)?;
    let (_, function, count) = MATH_FUNCTIONS.iter().find(|(name, ..)| *name == local)?;
    Some((Function::Math(*function), *count..=*count))
}

pub(crate) fn set_function(keyword: &str) -> Option<SetFunction> {
    let is = |name: &str| name.eq_ignore_ascii_case(keyword);
    if is("GROUP_CONCAT") {
        let separator = " ".into();
        return Some(SetFunction::GroupConcat { separator });
    }
    [
        ("COUNT", SetFunction::Count),
        ("SUM", SetFunction::Sum),
        ("AVG", SetFunction::Avg),
        ("MIN", SetFunction::Min),
        ("MAX", SetFunction::Max),
        ("SAMPLE", SetFunction::Sample),
    ]
    .into_iter()
    .find_map(|(name, function)| is(name).then_some(function))
}

/// What to call in place of an unknown function with this keyword or IRI.
pub(crate) fn suggest(unknown: &str) -> Option<String> {
    let local = unknown.rsplit(['#', '/', ':']).next()?;
    if unknown.starts_with(XSD) {
        return Some(match nearest(local, CASTS.split(' ')) {
            Some(cast) => format!("xsd:{cast}"),
            None => "STRDT(STR(?value), datatype)".into(),
        });
    }
    let is = |name: &str| name.eq_ignore_ascii_case(local);
    if let Some((_, standard)) = SYNONYMS.iter().find(|(name, _)| is(name)) {
        return Some((*standard).into());
    }
    if let Some((name, ..)) = MATH_FUNCTIONS.iter().find(|(name, ..)| is(name)) {
        return Some(format!("<{MATH}{name}>"));
    }
    nearest(local, KEYWORDS.iter().map(|(name, ..)| *name)).map(Into::into)
}

//! The form in which text is stored, since PostgreSQL's `text` cannot hold U+0000.
//!
//! Each of U+0000 to U+0003 becomes U+0001 followed by its two bits, U+0002 for 0 and U+0003 for 1.
//! That keeps the order of strings. As in UTF-8, no character's code occurs inside another's, so
//! PostgreSQL's own substring search is right on escaped text.

use std::borrow::Cow;

const LEAD: char = '\u{1}';
const CODES: [&str; 4] = [
    "\x01\x02\x02",
    "\x01\x02\x03",
    "\x01\x03\x02",
    "\x01\x03\x03",
];

pub fn escape_text(text: &str) -> Cow<'_, str> {
    // A minimum has no early exit, so the compiler vectorises it.
    if usize::from(text.bytes().fold(u8::MAX, u8::min)) >= CODES.len() {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        match CODES.get(character as usize) {
            Some(code) => escaped.push_str(code),
            None => escaped.push(character),
        }
    }
    Cow::Owned(escaped)
}

pub fn unescape_text(escaped: &str) -> Cow<'_, str> {
    if !escaped.contains(LEAD) {
        return Cow::Borrowed(escaped);
    }
    let mut text = String::with_capacity(escaped.len());
    let mut rest = escaped;
    while let Some(at) = rest.find(LEAD) {
        text.push_str(&rest[..at]);
        rest = &rest[at..];
        let (character, length) = ('\0'..)
            .zip(CODES)
            .find(|(_, code)| rest.starts_with(code))
            .map_or((LEAD, 1), |(character, code)| (character, code.len()));
        text.push(character);
        rest = &rest[length..];
    }
    text.push_str(rest);
    Cow::Owned(text)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn escaping_keeps_text_order_and_substrings(a in "[\\x00-\\x04é]{0,6}", b in "[\\x00-\\x04é]{0,2}") {
            let (escaped_a, escaped_b) = (escape_text(&a), escape_text(&b));
            prop_assert!(!escaped_a.contains('\0'));
            prop_assert_eq!(unescape_text(&escaped_a), a.as_str());
            prop_assert_eq!(escaped_a.cmp(&escaped_b), a.cmp(&b));
            prop_assert_eq!(escaped_a.contains(&*escaped_b), a.contains(&b));
        }
    }
}

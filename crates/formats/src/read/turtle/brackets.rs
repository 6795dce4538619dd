//! Follows how deeply Turtle nests, since oxttl keeps a stack that has no limit.

use memchr::{memchr, memchr2};

#[derive(Default)]
pub(super) struct Brackets {
    depth: u64,
    within: Within,
    is_escaped: bool,
}

#[derive(Clone, Copy, Default)]
enum Within {
    #[default]
    Statement,
    Iri,
    Comment,
    /// The quotes so far at the start of a string.
    Opening {
        quote: u8,
        seen: u8,
    },
    /// It ends after `needed` quotes in a row.
    String {
        quote: u8,
        needed: u8,
        seen: u8,
    },
}

impl Brackets {
    /// Takes the next block of a document, and returns the greatest depth in it.
    pub(super) fn deepest(&mut self, mut block: &[u8]) -> u64 {
        let mut deepest = self.depth;
        while let Some((&byte, rest)) = block[self.plain_run(block)..].split_first() {
            self.step(byte);
            deepest = deepest.max(self.depth);
            block = rest;
        }
        deepest
    }

    /// How many bytes can be passed over unseen.
    fn plain_run(&self, block: &[u8]) -> usize {
        let end = match self.within {
            _ if self.is_escaped => Some(0),
            Within::Statement => block.iter().position(|byte| {
                matches!(
                    byte,
                    b'[' | b']' | b'(' | b')' | b'<' | b'#' | b'"' | b'\'' | b'\\'
                )
            }),
            Within::Iri => memchr(b'>', block),
            Within::Comment => memchr2(b'\n', b'\r', block),
            Within::String { quote, seen: 0, .. } => memchr2(quote, b'\\', block),
            Within::Opening { .. } | Within::String { .. } => Some(0),
        };
        end.unwrap_or(block.len())
    }

    fn step(&mut self, byte: u8) {
        if std::mem::take(&mut self.is_escaped) {
            return;
        }
        let string = |quote, needed, seen| Within::String {
            quote,
            needed,
            seen,
        };
        match self.within {
            Within::Iri | Within::Comment => self.within = Within::Statement,
            Within::Statement => match byte {
                b'[' | b'(' => self.depth += 1,
                b']' | b')' => self.depth = self.depth.saturating_sub(1),
                b'<' => self.within = Within::Iri,
                b'#' => self.within = Within::Comment,
                b'"' | b'\'' => {
                    self.within = Within::Opening {
                        quote: byte,
                        seen: 1,
                    }
                }
                _ => self.is_escaped = byte == b'\\',
            },
            Within::Opening { quote, seen } => {
                self.within = match (byte == quote, seen) {
                    (true, 1) => Within::Opening { quote, seen: 2 },
                    (true, _) => string(quote, 3, 0),
                    (false, 1) => string(quote, 1, 0),
                    (false, _) => Within::Statement,
                };
                if byte != quote {
                    self.step(byte);
                }
            }
            Within::String {
                quote,
                needed,
                seen,
            } => {
                self.is_escaped = byte == b'\\';
                self.within = match byte == quote {
                    true if seen + 1 == needed => Within::Statement,
                    true => string(quote, needed, seen + 1),
                    false => string(quote, needed, 0),
                };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Brackets;

    #[test]
    fn only_brackets_of_the_syntax_count() {
        let cases = [
            ("[ :p (1 (2)) ] [ ]", 3),
            ("<a(#> ( # ((\n (", 2),
            (r#":a\( "(\"(" '("' ("#, 1),
            (r#"""( ''("#, 2),
            (r#""""( ""( \"""( """ ("#, 1),
        ];
        for (text, expected) in cases {
            for size in [1, 2, text.len()] {
                let mut brackets = Brackets::default();
                let depths = text.as_bytes().chunks(size).map(|it| brackets.deepest(it));
                assert_eq!(depths.max(), Some(expected), "{text}");
            }
        }
    }
}

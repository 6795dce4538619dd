//! Turns text into UTF-8 without a byte order mark.

use std::io::{self, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::error::LineCounter;
use super::source::Source;
use super::{ReadError, SyntaxError};

const BLOCK_SIZE: usize = 64 << 10;

/// The bytes themselves decide first, then the media type's `charset`, then an XML declaration.
pub(super) fn decode<'a>(
    mut bytes: Source<'a>,
    media_type: Option<&str>,
) -> Result<Source<'a>, ReadError> {
    let head = bytes.peek(256)?;
    let (encoding, mark) = match head {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return Err(unsupported("UTF-32")),
        _ if let Some(marked) = Encoding::for_bom(head) => marked,
        [1..=0x7f, 0, _, 0, ..] => (UTF_16LE, 0),
        [0, 1..=0x7f, 0, _, ..] => (UTF_16BE, 0),
        _ => match media_type.and_then(charset).or_else(|| declared(head)) {
            Some(label) => (labelled(label)?, 0),
            None => (UTF_8, 0),
        },
    };
    bytes.skip(mark);
    if encoding == UTF_8 {
        return Ok(bytes);
    }
    Ok(Source::new(Transcoder {
        bytes,
        decoder: encoding.new_decoder_without_bom_handling(),
        text: Cursor::default(),
        lines: LineCounter::default(),
        ended: false,
    }))
}

fn charset(media_type: &str) -> Option<&str> {
    media_type.split(';').find_map(|parameter| {
        let (name, value) = parameter.split_once('=')?;
        let is_charset = name.trim().eq_ignore_ascii_case("charset");
        is_charset.then(|| value.trim().trim_matches('"'))
    })
}

fn declared(head: &[u8]) -> Option<&str> {
    let head = head.utf8_chunks().next()?.valid().trim_start();
    let (declaration, _) = head.strip_prefix("<?xml")?.split_once("?>")?;
    declaration
        .split_once("encoding")?
        .1
        .split(['"', '\''])
        .nth(1)
}

/// For text that does not begin as UTF-16 does. Programs write that label on UTF-8 by mistake.
fn labelled(label: &str) -> Result<&'static Encoding, ReadError> {
    let means_utf8 = ["ascii", "us-ascii", "binary"];
    if means_utf8.iter().any(|it| it.eq_ignore_ascii_case(label)) {
        return Ok(UTF_8);
    }
    let encoding = Encoding::for_label_no_replacement(label.as_bytes());
    Ok(encoding
        .ok_or_else(|| unsupported(label))?
        .output_encoding())
}

fn unsupported(label: &str) -> ReadError {
    ReadError::Unsupported(format!(
        "the character set `{label}` cannot be read; save the file as UTF-8"
    ))
}

struct Transcoder<'a> {
    bytes: Source<'a>,
    decoder: Decoder,
    text: Cursor<Vec<u8>>,
    lines: LineCounter,
    ended: bool,
}

impl Transcoder<'_> {
    fn decode_block(&mut self) -> Result<(), ReadError> {
        let mut block = Vec::with_capacity(BLOCK_SIZE);
        self.ended = !self.bytes.append_to(&mut block, BLOCK_SIZE)?;
        // A byte gives at most three, and a few may be left over from the block before.
        let mut text = vec![0; 3 * block.len() + 16];
        let (outcome, _, written) = self
            .decoder
            .decode_to_utf8_without_replacement(&block, &mut text, self.ended);
        text.truncate(written);
        self.lines.advance(&text);
        if outcome != DecoderResult::InputEmpty {
            let message = format!("the text is not valid {}", self.decoder.encoding().name());
            return Err(SyntaxError::new(self.lines.position(), message).into());
        }
        self.text = Cursor::new(text);
        Ok(())
    }
}

impl Read for Transcoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.text.read(buffer)? {
                0 if !self.ended && !buffer.is_empty() => self.decode_block()?,
                size => return Ok(size),
            }
        }
    }
}

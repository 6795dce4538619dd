//! Recognises compression by its first bytes, undoes it, and limits the size of what comes out.

use std::io::{self, Read};

use super::source::Source;
use super::{Limit, Limits, ReadError, ReadOptions};

/// A compressed file may be compressed again for transfer.
const MAX_LAYERS: usize = 2;

#[derive(Clone, Copy, PartialEq)]
enum Compression {
    Gzip,
    Deflate,
    Bzip2,
    Zstd,
}

pub(super) fn decompress<'a>(
    reader: impl Read + Send + 'a,
    options: &ReadOptions,
) -> Result<Source<'a>, ReadError> {
    let mut source = Layer::source(reader, None, options.limits);
    let mut declared = declared(options.content_encoding.as_deref().unwrap_or(""))?;
    for _ in 0..MAX_LAYERS {
        let head = source.peek(8)?;
        let compression = match declared.pop() {
            Some(compression) if !head.is_empty() => Some(compression),
            _ => recognise(head)?,
        };
        match compression {
            Some(compression) => source = compression.undo(source, options.limits)?,
            None => return Ok(source),
        }
    }
    if !declared.is_empty() || recognise(source.peek(8)?)?.is_some() {
        let message = format!("the document is compressed more than {MAX_LAYERS} times over");
        return Err(ReadError::Unsupported(message));
    }
    Ok(source)
}

/// The codings of a `Content-Encoding`, in the order in which they were applied.
fn declared(header: &str) -> Result<Vec<Compression>, ReadError> {
    let header = header.to_ascii_lowercase();
    let names = header.split(',').map(str::trim);
    names
        .filter(|name| !matches!(*name, "" | "identity"))
        .map(|name| match name {
            "gzip" | "x-gzip" => Ok(Compression::Gzip),
            "deflate" => Ok(Compression::Deflate),
            "bzip2" | "x-bzip2" => Ok(Compression::Bzip2),
            "zstd" => Ok(Compression::Zstd),
            _ => Err(unsupported(&format!("the content encoding `{name}`"))),
        })
        .collect()
}

fn recognise(head: &[u8]) -> Result<Option<Compression>, ReadError> {
    Ok(match head {
        [0x1f, 0x8b, ..] => Some(Compression::Gzip),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Compression::Bzip2),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            Some(Compression::Zstd)
        }
        [b'P', b'K', 3, 4, ..] => return Err(unsupported("a ZIP archive")),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => return Err(unsupported("an xz file")),
        _ => None,
    })
}

fn unsupported(what: &str) -> ReadError {
    ReadError::Unsupported(format!(
        "{what} cannot be read; send plain text, gzip, bzip2 or zstd"
    ))
}

impl Compression {
    fn undo(self, source: Source<'_>, limits: Limits) -> io::Result<Source<'_>> {
        let (name, decoder): (_, Box<dyn Read + Send>) = match self {
            Self::Gzip => ("gzip", Box::new(flate2::read::MultiGzDecoder::new(source))),
            Self::Deflate => ("deflate", Box::new(flate2::read::ZlibDecoder::new(source))),
            Self::Bzip2 => ("bzip2", Box::new(bzip2::read::MultiBzDecoder::new(source))),
            Self::Zstd => ("zstd", Box::new(zstd::Decoder::new(source)?)),
        };
        Ok(Layer::source(decoder, Some(name), limits))
    }
}

/// Counts the bytes of the caller's reader or of a decoder, and says whose fault an error is.
struct Layer<R> {
    reader: R,
    compression: Option<&'static str>,
    size: u64,
    limits: Limits,
}

impl<'a, R: Read + Send + 'a> Layer<R> {
    fn source(reader: R, compression: Option<&'static str>, limits: Limits) -> Source<'a> {
        Source::new(Self {
            reader,
            compression,
            size: 0,
            limits,
        })
    }
}

impl<R: Read> Read for Layer<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = loop {
            let error = match self.reader.read(buffer) {
                Ok(size) => break size,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => error,
            };
            let error = error
                .downcast()
                .unwrap_or_else(|error| match self.compression {
                    Some(name) => ReadError::Corrupt(format!(
                        "the {name} stream is damaged or cut short: {error}"
                    )),
                    None => ReadError::Io(error),
                });
            return Err(error.into());
        };
        self.size += size as u64;
        if self.size > self.limits.upload_size {
            return Err(self.limits.exceeded(Limit::UploadSize).into());
        }
        Ok(size)
    }
}

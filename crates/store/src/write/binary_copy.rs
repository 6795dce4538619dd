//! PostgreSQL's binary COPY format.

/// Encoded rows. A stream is [`Self::HEADER`] and any number of these; it needs no trailer.
#[derive(Default)]
pub(crate) struct CopyRows(Vec<u8>);

impl CopyRows {
    pub(crate) const HEADER: &[u8] = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0";

    pub(crate) fn row(&mut self, fields: i16) {
        self.0.extend(fields.to_be_bytes());
    }

    pub(crate) fn field(&mut self, value: impl AsRef<[u8]>) {
        let value = value.as_ref();
        self.0.extend((value.len() as i32).to_be_bytes());
        self.0.extend_from_slice(value);
    }

    pub(crate) fn nullable(&mut self, value: Option<impl AsRef<[u8]>>) {
        match value {
            Some(value) => self.field(value),
            None => self.0.extend((-1_i32).to_be_bytes()),
        }
    }

    pub(crate) fn into_bytes(self) -> Vec<u8> {
        self.0
    }
}

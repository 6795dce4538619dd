//! The 64-bit id that stands for a term in the quads table.

use std::ops::RangeInclusive;

use oxrdf::vocab::xsd;
use oxrdf::{BlankNodeRef, LiteralRef, NamedNodeRef, TermRef};

/// A four-bit [`Tag`] above a 59-bit payload. The sign bit is clear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(pub i64);

/// What an id stands for. Below [`Tag::Integer`] the payload is a number from the dictionary's
/// sequence; from there on it is the value itself. Tags 5 to 7 and 13 to 15 are free, for triple
/// terms and strings with a base direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Tag {
    Iri = 0,
    Blank = 1,
    String = 2,
    LangString = 3,
    /// Any other literal that is not inlined.
    Typed = 4,
    Integer = 8,
    Decimal = 9,
    Boolean = 10,
    Date = 11,
    DateTime = 12,
}

impl TermId {
    pub(crate) const PAYLOAD_BITS: u32 = 59;
    /// Stands for the name of the unnamed graph. No term has it.
    pub const UNNAMED_GRAPH: Self = Self(0);
    /// The id of the integer 0. An inline integer's id is this plus its value.
    pub const INTEGER_ZERO: Self = Self::new(Tag::Integer, 1 << (Self::PAYLOAD_BITS - 1));

    pub const fn new(tag: Tag, payload: i64) -> Self {
        Self((tag as i64) << Self::PAYLOAD_BITS | payload)
    }

    /// # Panics
    ///
    /// If the id has one of the free tags, which no database of this release holds.
    pub const fn tag(self) -> Tag {
        match self.0 >> Self::PAYLOAD_BITS {
            0 => Tag::Iri,
            1 => Tag::Blank,
            2 => Tag::String,
            3 => Tag::LangString,
            4 => Tag::Typed,
            8 => Tag::Integer,
            9 => Tag::Decimal,
            10 => Tag::Boolean,
            11 => Tag::Date,
            12 => Tag::DateTime,
            _ => panic!("a term id has an unassigned tag"),
        }
    }

    pub(crate) const fn payload(self) -> i64 {
        self.0 & ((1 << Self::PAYLOAD_BITS) - 1)
    }

    /// Whether the id holds the term itself, which then has no row in the dictionary.
    pub const fn is_inline(self) -> bool {
        self.0 >= Self::new(Tag::Integer, 0).0
    }
}

impl Tag {
    /// The term in a row of the dictionary. `qualifier` is its language or datatype, if it has one.
    pub fn term<'a>(self, lexical: &'a str, qualifier: &'a str) -> TermRef<'a> {
        match self {
            Self::Iri => NamedNodeRef::new_unchecked(lexical).into(),
            Self::Blank => BlankNodeRef::new_unchecked(lexical).into(),
            Self::String => LiteralRef::new_simple_literal(lexical).into(),
            Self::LangString => {
                LiteralRef::new_language_tagged_literal_unchecked(lexical, qualifier).into()
            }
            _ => LiteralRef::new_typed_literal(lexical, NamedNodeRef::new_unchecked(qualifier))
                .into(),
        }
    }

    /// The tag that a term has in the dictionary. Ask [`TermId::inline`] first.
    pub fn of(term: TermRef<'_>) -> Self {
        match term {
            TermRef::NamedNode(_) => Self::Iri,
            TermRef::BlankNode(_) => Self::Blank,
            TermRef::Literal(literal) if literal.language().is_some() => Self::LangString,
            TermRef::Literal(literal) if literal.datatype() == xsd::STRING => Self::String,
            TermRef::Literal(_) => Self::Typed,
        }
    }

    /// Every id with this tag.
    pub const fn ids(self) -> RangeInclusive<TermId> {
        TermId::new(self, 0)..=TermId::new(self, (1 << TermId::PAYLOAD_BITS) - 1)
    }
}

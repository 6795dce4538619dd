//! XPath's four numeric types, with type promotion and canonical spellings (XSD 1.1).

use std::cmp::Ordering;
use std::fmt::{self, Display, Formatter, UpperExp};

use super::expression::{Evaluated, Failure};
use crate::data::{Term, is_digits};

#[derive(Clone, Copy)]
pub(super) enum Number {
    Integer(Decimal),
    Decimal(Decimal),
    Float(f32),
    Double(f64),
}

/// `units` divided by ten to the power of `scale`.
#[derive(Clone, Copy)]
pub(super) struct Decimal {
    units: i128,
    scale: u32,
}

impl Number {
    pub(super) fn integer(units: i128) -> Self {
        Self::Integer(Decimal { units, scale: 0 })
    }

    pub(super) fn parse(lexical: &str, datatype: &str) -> Option<Self> {
        let is_floating = || {
            let (mantissa, exponent) = lexical.split_once(['e', 'E']).unwrap_or((lexical, "0"));
            matches!(lexical, "INF" | "+INF" | "-INF" | "NaN")
                || is_decimal(mantissa) && is_digits(unsigned(exponent))
        };
        match datatype {
            "integer" => lexical.parse().ok().map(Self::integer),
            "int" => lexical
                .parse::<i32>()
                .ok()
                .map(|value| Self::integer(value.into())),
            "byte" => lexical
                .parse::<i8>()
                .ok()
                .map(|value| Self::integer(value.into())),
            "decimal" => Decimal::parse(lexical).map(Self::Decimal),
            "float" if is_floating() => lexical.parse().ok().map(Self::Float),
            "double" if is_floating() => lexical.parse().ok().map(Self::Double),
            _ => None,
        }
    }

    pub(super) fn term(self) -> Term {
        match self {
            Self::Integer(value) => Term::integer(value),
            Self::Decimal(value) => Term::xsd(value, "decimal"),
            Self::Float(value) => Term::xsd(scientific(value), "float"),
            Self::Double(value) => Term::xsd(scientific(value), "double"),
        }
    }

    pub(super) fn exact(self) -> Option<Decimal> {
        match self {
            Self::Integer(value) | Self::Decimal(value) => Some(value),
            _ => None,
        }
    }

    pub(super) fn is_exact(self) -> bool {
        self.exact().is_some()
    }

    /// True for numbers that even single precision adds up exactly, in any order.
    pub(super) fn adds_without_rounding(self) -> bool {
        let value = self.double();
        !value.is_finite() || value.abs() < 1000.0 && (value * 8.0).fract() == 0.0
    }

    pub(super) fn float(self) -> f32 {
        match self {
            Self::Integer(value) | Self::Decimal(value) => {
                value.to_string().parse().expect("digits")
            }
            Self::Float(value) => value,
            Self::Double(value) => value as f32,
        }
    }

    pub(super) fn double(self) -> f64 {
        match self {
            Self::Integer(value) | Self::Decimal(value) => {
                value.to_string().parse().expect("digits")
            }
            Self::Float(value) => value.into(),
            Self::Double(value) => value,
        }
    }

    pub(super) fn compare(self, other: Self) -> Evaluated<Option<Ordering>> {
        Ok(match (self, other, self.exact().zip(other.exact())) {
            (_, _, Some((a, b))) => Some(a.apply("-", b)?.units.cmp(&0)),
            (Self::Double(_), ..) | (_, Self::Double(_), _) => {
                self.double().partial_cmp(&other.double())
            }
            _ => self.float().partial_cmp(&other.float()),
        })
    }

    pub(super) fn apply(self, operator: &str, other: Self) -> Evaluated<Self> {
        let floating = |a: f64, b: f64| match operator {
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            _ => a / b,
        };
        Ok(match (self, other, self.exact().zip(other.exact())) {
            (Self::Integer(a), Self::Integer(b), _) if operator != "/" => {
                Self::Integer(a.apply(operator, b)?)
            }
            (_, _, Some((a, b))) => Self::Decimal(a.apply(operator, b)?),
            (Self::Double(_), ..) | (_, Self::Double(_), _) => {
                Self::Double(floating(self.double(), other.double()))
            }
            // Double precision is wide enough for this to round as single precision would.
            _ => Self::Float(floating(self.float().into(), other.float().into()) as f32),
        })
    }

    /// A function of one number that keeps its type.
    pub(super) fn map(self, name: &str) -> Self {
        let exact = |Decimal { units, scale }| {
            let one = 10_i128.pow(scale);
            match name {
                "-" => Decimal {
                    units: -units,
                    scale,
                },
                "ABS" => Decimal {
                    units: units.abs(),
                    scale,
                },
                "FLOOR" => Decimal {
                    units: units.div_euclid(one),
                    scale: 0,
                },
                "CEIL" => Decimal {
                    units: -(-units).div_euclid(one),
                    scale: 0,
                },
                "ROUND" => Decimal {
                    units: (units + one / 2).div_euclid(one),
                    scale: 0,
                },
                _ => Decimal {
                    units: units / one,
                    scale: 0,
                },
            }
        };
        let floating = |value: f64| match name {
            "-" => -value,
            "ABS" => value.abs(),
            "FLOOR" => value.floor(),
            "CEIL" => value.ceil(),
            "ROUND" if value - value.floor() == 0.5 => value.ceil(),
            "ROUND" => value.round(),
            _ => value.trunc(),
        };
        match self {
            Self::Integer(value) => Self::Integer(exact(value)),
            Self::Decimal(value) => Self::Decimal(exact(value)),
            Self::Float(value) => Self::Float(floating(value.into()) as f32),
            Self::Double(value) => Self::Double(floating(value)),
        }
    }
}

impl Decimal {
    /// Precision beyond this is each implementation's choice.
    const MOST_PLACES: u32 = 12;

    pub(super) fn parse(lexical: &str) -> Option<Self> {
        let scale = lexical
            .split_once('.')
            .map_or(0, |(_, fraction)| fraction.len() as u32);
        let units = lexical.replacen('.', "", 1).parse().ok()?;
        is_decimal(lexical).then_some(Self { units, scale }.trimmed())
    }

    fn trimmed(mut self) -> Self {
        while self.scale > 0 && self.units % 10 == 0 {
            self = Self {
                units: self.units / 10,
                scale: self.scale - 1,
            };
        }
        self
    }

    fn apply(self, operator: &str, other: Self) -> Evaluated<Self> {
        if operator == "/" && other.units == 0 {
            return Err(Failure::Error);
        }
        let result = self.exactly(operator, other).map(Self::trimmed);
        result
            .filter(|result| result.scale <= Self::MOST_PLACES)
            .ok_or(Failure::Declined)
    }

    fn exactly(self, operator: &str, other: Self) -> Option<Self> {
        let scale = self.scale.max(other.scale);
        let aligned = |value: Self| {
            value
                .units
                .checked_mul(10_i128.checked_pow(scale - value.scale)?)
        };
        let (a, b) = (aligned(self)?, aligned(other)?);
        match operator {
            "+" => Some(Self {
                units: a.checked_add(b)?,
                scale,
            }),
            "-" => Some(Self {
                units: a.checked_sub(b)?,
                scale,
            }),
            "*" => Some(Self {
                units: a.checked_mul(b)?,
                scale: 2 * scale,
            }),
            _ => {
                let dividend = a.checked_mul(10_i128.pow(Self::MOST_PLACES))?;
                (dividend % b == 0).then_some(Self {
                    units: dividend / b,
                    scale: Self::MOST_PLACES,
                })
            }
        }
    }
}

impl Display for Decimal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (one, size) = (10_i128.pow(self.scale), self.units.abs());
        write!(f, "{}{}", if self.units < 0 { "-" } else { "" }, size / one)?;
        match self.scale as usize {
            0 => Ok(()),
            places => write!(f, ".{:0places$}", size % one),
        }
    }
}

fn unsigned(text: &str) -> &str {
    text.strip_prefix(['+', '-']).unwrap_or(text)
}

fn is_decimal(text: &str) -> bool {
    is_digits(&unsigned(text).replacen('.', "", 1))
}

fn scientific(value: impl UpperExp) -> String {
    let text = format!("{value:E}").replace("inf", "INF");
    if text.contains('.') {
        text
    } else {
        text.replace('E', ".0E")
    }
}

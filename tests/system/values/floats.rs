//! Floating-point arithmetic in SQL against the processor's.

use rand::Rng;
use rand::rngs::StdRng;

use super::{Library, batches, pick};

fn double(rng: &mut StdRng) -> f64 {
    let magnitude = match rng.random_range(0..6) {
        0 => pick(
            rng,
            &[
                "0",
                "1",
                "2",
                "0.5",
                "inf",
                "NaN",
                "5e-324",
                "1.7976931348623157e308",
            ],
        )
        .parse()
        .unwrap(),
        1 => f64::from_bits(rng.random::<u64>() >> rng.random_range(6..64)),
        2 => f64::from_bits(rng.random()),
        3 => f32::from_bits(rng.random()).into(),
        4 => rng.random_range(0..1100).into(),
        _ => rng.random::<f64>() * 4.0,
    };
    if rng.random() { magnitude } else { -magnitude }
}

fn lexical(value: impl std::fmt::LowerExp) -> String {
    format!("{value:e}").replace("inf", "INF")
}

/// Each column is the lexical form of a result, which Rust reads back.
fn results<T: std::str::FromStr>(
    datatype: &str,
    pairs: &[[String; 2]],
    calls: &[&str],
    library: &mut Library,
) -> Vec<Vec<T>> {
    let term = |name| format!("quadrille.literal({name}, quadrille.xsd('{datatype}'))");
    let columns: Vec<_> = calls
        .iter()
        .map(|call| {
            format!(
                "(quadrille.{}).lexical",
                call.replace("$a", &term("a")).replace("$b", &term("b"))
            )
        })
        .collect();
    let parse = |text: String| {
        text.parse()
            .unwrap_or_else(|_| panic!("{text} is not a number"))
    };
    let rows = library.map(pairs, &columns.join(", "));
    rows.into_iter()
        .map(|row| row.into_iter().map(parse).collect())
        .collect()
}

#[test]
fn arithmetic_is_ieee_754() {
    let mut library = Library::new();
    let calls = [
        "add($a, $b)",
        "subtract($a, $b)",
        "multiply($a, $b)",
        "divide($a, $b)",
    ];
    for pairs in batches(1000, |rng| [double(rng), double(rng)]) {
        let inputs: Vec<_> = pairs.iter().map(|pair| pair.map(lexical)).collect();
        for ([a, b], actual) in
            pairs
                .iter()
                .zip(results::<f64>("double", &inputs, &calls, &mut library))
        {
            assert_eq!(
                format!("{actual:?}"),
                format!("{:?}", [a + b, a - b, a * b, a / b]),
                "{a:e} and {b:e}"
            );
        }
        let pairs: Vec<_> = pairs
            .iter()
            .map(|pair| pair.map(|value| value as f32))
            .collect();
        let inputs: Vec<_> = pairs.iter().map(|pair| pair.map(lexical)).collect();
        for ([a, b], actual) in
            pairs
                .iter()
                .zip(results::<f32>("float", &inputs, &calls, &mut library))
        {
            assert_eq!(
                format!("{actual:?}"),
                format!("{:?}", [a + b, a - b, a * b, a / b]),
                "{a:e} and {b:e}"
            );
        }
    }
}

#[test]
fn math_functions_are_within_rounding_of_the_c_library() {
    let mut library = Library::new();
    let calls = [
        "math('pow', $a, $b)",
        "math('exp', $a)",
        "math('log', $a)",
        "math('asin', $a)",
        "math('tan', $a)",
    ];
    for pairs in batches(500, |rng| [double(rng), double(rng)]) {
        let inputs: Vec<_> = pairs.iter().map(|pair| pair.map(lexical)).collect();
        for (&[a, b], actual) in
            pairs
                .iter()
                .zip(results::<f64>("double", &inputs, &calls, &mut library))
        {
            let expected = [a.powf(b), a.exp(), a.ln(), a.asin(), a.tan()];
            let is_close = |(x, y): (&f64, &f64)| {
                (x.is_nan() && y.is_nan()) || x.to_bits().abs_diff(y.to_bits()) <= 1
            };
            assert!(
                actual.iter().zip(&expected).all(is_close),
                "{a:e} and {b:e}: {actual:?}, not {expected:?}"
            );
        }
    }
}

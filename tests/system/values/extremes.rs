//! Every function on every kind of awkward term: none raises, and each result is a proper term.

use super::Library;

#[test]
fn no_term_makes_a_function_raise() {
    let mut library = Library::new();
    let unsound = library.session.sql(include_str!("extremes.sql"));
    assert!(unsound.is_empty(), "{unsound:#?}");
}

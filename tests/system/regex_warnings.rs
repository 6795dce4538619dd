//! A constant regular expression that can only fail gets the standard's answer, and a warning.

use quadrille_harness::Server;

#[test]
fn a_call_that_is_always_an_error_says_why() {
    let server = Server::start();
    server.load("<urn:s> <urn:p> 'a word' .");
    for (call, advice) in [
        (r"REGEX(?o, '\\bword')", r#""\\bword" is always an error"#),
        (r"REGEX(?o, '\\bword')", r"(^|\\W)"),
        ("REGEX(?o, '(?i)word')", "last argument"),
        ("REGEX(?o, 'a(?! b)')", "look-around"),
        (r"REGEX(?o, 'a|http:\\/')", "'/' takes no backslash"),
        (r"REGEX(?o, '\\\\b(')", "not valid in XPath"),
        (r"REGEX(?o, 'a\u0000\n(')", "not valid in XPath"),
        ("REGEX(?o, 'word', 'g')", "no flag 'g'"),
        (r"REPLACE(?o, '\\s*', '')", "empty string"),
        ("REPLACE(?o, '', 'x', 'q')", "empty string"),
        ("REPLACE(?o, ' ', 'x', 'x')", "empty string"),
        (r"REPLACE(?o, '(a)', '\\1')", "$1"),
        ("REPLACE(?o, 'a', '$')", "$1"),
        ("REPLACE(?o, '[', ?o)", "not valid in XPath"),
    ] {
        let query = format!("SELECT ?o {{ ?s ?p ?o FILTER(isLiteral({call})) }}");
        let response = server.query_request(&query).send();
        assert!(response.rows().is_empty(), "{call}");
        assert_eq!(response.warnings(), ["invalid-regex"], "{call}");
        let warning = response.header("quadrille-warning").unwrap();
        assert!(warning.contains(advice), "{warning}");
    }
}

#[test]
fn a_sound_call_gets_no_warning() {
    let server = Server::start();
    server.load("<urn:s> <urn:p> 'a word' .");
    for call in [
        r"REGEX(?o, '(^|\\W)word(\\W|$)', 'i')",
        "REGEX(?o, '(?i)', 'q')",
        "REGEX(?o, 'a/b|c*')",
        "REGEX(?o, ?o)",
        r"REPLACE(?o, '(a)\\s+', '$1\\$\\\\')",
        "REPLACE(?o, 'a*', '$', 'q')",
    ] {
        let query = format!("SELECT ?o {{ ?s ?p ?o FILTER(isLiteral({call})) }}");
        let response = server.query_request(&query).send();
        assert_eq!(response.rows().len(), 1, "{call}");
        assert_eq!(response.warnings(), [""; 0], "{call}");
    }
}

#[test]
fn an_update_can_be_stopped_by_the_warning() {
    let server = Server::start();
    server.load("<urn:s> <urn:p> 'a word' .");
    let update = "DELETE { ?s ?p ?o } INSERT { ?s ?p ?new }
                  WHERE { ?s ?p ?o BIND(REPLACE(?o, '(?i)A', 'one') AS ?new) }";
    let strict = server.update_request(update).param("warnings", "error");
    strict.send().assert_problem(400, "invalid-regex");
    assert!(server.ask("ASK { ?s ?p 'a word' }"));
    assert_eq!(server.update(update).warnings(), ["invalid-regex"]);
}

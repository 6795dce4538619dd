use quadrille_harness::Server;

use super::{PREFIX, check, depots, send, set_group};

#[test]
fn one_cause_gets_one_warning() {
    let servers = depots();
    set_group(servers[0].database(), "unborn", &["nowhere"]);
    for (query, expected) in [
        (
            "FROM :north { GRAPH ?g { ?s ?p ?o } GRAPH :nowhere { } }",
            "!graph-without-from-named",
        ),
        ("FROM NAMED :north { ?s ?p ?o }", "!pattern-without-from"),
        (
            "FROM NAMED :north { GRAPH :west { ?s ?p ?o } }",
            "!graph-not-in-dataset",
        ),
        (
            "FROM NAMED VIRTUAL GRAPH :virtual { GRAPH :west { ?s ?p ?o } }",
            "!graph-not-in-dataset",
        ),
        (
            "NOT FROM NAMED :west { GRAPH :west { ?s ?p ?o } }",
            "!graph-not-in-dataset",
        ),
        (
            "FROM :nowhere FROM NAMED :nowhere { GRAPH :nowhere { ?s ?p ?o } }",
            "!unknown-graph",
        ),
        (
            "FROM :west NOT FROM :nowhere { ?s ?p ?o }",
            "west !unknown-graph",
        ),
        ("FROM :unborn { ?s ?p ?o }", "!empty-set"),
        ("FROM :west NOT FROM :unborn { ?s ?p ?o }", "west"),
        (
            "FROM <urn:quadrille:group:http://e/nowhere> { ?s ?p ?o }",
            "!empty-set",
        ),
        (
            "FROM <urn:quadrille:prefix:http://f/> { ?s ?p ?o }",
            "!empty-set",
        ),
        (
            "FROM NAMED :group { GRAPH :group { ?s ?p ?o } }",
            "!set-not-expanded",
        ),
        ("FROM :virtual { ?s ?p ?o }", "!set-not-expanded"),
    ] {
        check(&servers, &format!("SELECT ?s {query}"), expected);
    }
}

#[test]
fn an_unknown_graph_comes_with_a_near_one() {
    let server = Server::start();
    let long = format!("http://e/{}", "Long".repeat(60));
    for graph in ["http://e/Vocabulary#", "https://f/data/", &long] {
        server.put_graph(graph, "<urn:s> <urn:p> 1 .");
    }
    for (written, meant) in [
        ("http://e/Vocabulary", Some("http://e/Vocabulary#")),
        ("https://E/vocabulary/", Some("http://e/Vocabulary#")),
        ("http://f/data", Some("https://f/data/")),
        (&format!("{long}#"), Some(&long)),
        ("http://e/Vocab", None),
    ] {
        let response = send(&server, &format!("ASK FROM <{written}> {{ }}"));
        let warning = response.header("quadrille-warning").unwrap();
        let suggestion = warning
            .split_once("did you mean <")
            .map(|(_, rest)| rest.trim_end_matches(">?"));
        assert_eq!(suggestion, meant, "{warning}");
    }
    let response = server
        .get("/store")
        .param("graph", "http://e/Vocabulary")
        .send();
    let problem = response.assert_problem(404, "graph-not-found").json();
    assert!(problem["hint"].as_str().unwrap().contains("%23"));
}

#[test]
fn a_delete_outside_graph_is_told_that_it_misses_the_named_graphs() {
    let [server, _] = depots();
    let warnings = |update: &str| server.update(&format!("{PREFIX}{update}")).warnings();
    assert_eq!(
        warnings("DELETE { ?s ?p ?o } USING :group WHERE { ?s ?p ?o }"),
        ["delete-missed-named-graphs"]
    );
    assert_eq!(
        warnings("WITH :west DELETE { ?s ?p ?o } WHERE { ?s ?p ?o }"),
        [""; 0]
    );
    assert_eq!(warnings("WITH :new INSERT { :s :p 1 } WHERE { }"), [""; 0]);
    assert_eq!(warnings("DELETE WHERE { ?s ?p ?o }"), [""; 0]);
}

#[test]
fn a_warning_can_be_an_error_but_never_a_stale_one() {
    let server = Server::start();
    let strict = || {
        server
            .query_request("ASK FROM <urn:g> { ?s ?p ?o }")
            .param("warnings", "error")
            .send()
    };
    strict().assert_problem(400, "unknown-graph");
    server.put_graph("urn:g", "<urn:s> <urn:p> 1 .");
    assert_eq!(strict().assert_success().json()["boolean"], true);
}

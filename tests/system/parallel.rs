//! Large queries get PostgreSQL's parallel workers, and the same answers.

use quadrille_harness::Server;

const LABELS: usize = 60_000;

fn label(n: usize) -> String {
    match n % 100 {
        0 => format!("{n}"),
        1 => format!("<urn:item:{n}>"),
        2..50 => format!("'item {n}'"),
        _ => format!("'item {n}'@en"),
    }
}

/// `urn:a` has every label, and `urn:b` a copy of each third.
fn labelled() -> Server {
    let settings = "[store.write]\nlarge_load_triples = 10000";
    let server = Server::builder().config(settings).start();
    for (graph, step) in [("urn:a", 1), ("urn:b", 3)] {
        let line = |n| format!("<urn:s{}> <urn:label> {} .\n", n % 100, label(n));
        server.put_graph(
            graph,
            &String::from_iter((0..LABELS).step_by(step).map(line)),
        );
    }
    server
}

fn has_workers(server: &Server, query: &str) -> bool {
    let explanation = server
        .query_request(query)
        .param("explain", "analyze")
        .send()
        .json();
    explanation["plan"]
        .as_str()
        .unwrap()
        .contains("Workers Planned")
}

#[test]
fn workers_share_a_graph_or_a_merge_and_count_each_triple_once() {
    let server = labelled();
    let count =
        |wanted: fn(&str) -> bool| (0..LABELS).filter(|&n| wanted(&label(n))).count() as i64;
    let is_text = "!isIRI(?o) && !isNumeric(?o)";
    for from in ["FROM <urn:a>", "FROM <urn:a> FROM <urn:b>"] {
        for (total, test, expected) in [
            (
                "COUNT(*)",
                "CONTAINS(?o, '77')",
                count(|it| it.starts_with('\'') && it.contains("77")),
            ),
            (
                "COUNT(*)",
                "CONTAINS(STR(?o), '77')",
                count(|it| it.contains("77")),
            ),
            (
                "COUNT(*)",
                "LANG(?o) = 'en' && REGEX(?o, '7.7')",
                count(|it| {
                    it.ends_with("@en")
                        && it
                            .as_bytes()
                            .windows(3)
                            .any(|it| it[0] == b'7' && it[2] == b'7')
                }),
            ),
            (
                "SUM(STRLEN(STRBEFORE(?o, ' ')))",
                is_text,
                4 * count(|it| it.starts_with('\'')),
            ),
        ] {
            let query =
                format!("SELECT ({total} AS ?n) {from} {{ ?s <urn:label> ?o FILTER({test}) }}");
            assert_eq!(server.count(&query), expected, "{query}");
            assert!(test == is_text || has_workers(&server, &query), "{query}");
        }
        let pattern = format!("{from} {{ ?s <urn:label> ?o FILTER(CONTAINS(STR(?o), '7777')) }}");
        let listed = format!("SELECT ?o {pattern} ORDER BY STR(?o)");
        let expected = [17_777, 27_777, 37_777, 47_777, 57_777, 7_777]
            .map(|n| vec![label(n).replace('\'', "\"")]);
        assert_eq!(server.select(&listed), expected);
        assert!(has_workers(&server, &listed));
        assert!(!has_workers(
            &server,
            &format!("SELECT ?o {pattern} LIMIT 1")
        ));
    }
    assert!(!has_workers(
        &server,
        "SELECT (COUNT(*) AS ?n) FROM <urn:a> { <urn:s7> <urn:label> ?o FILTER(CONTAINS(?o, '77')) }"
    ));
}

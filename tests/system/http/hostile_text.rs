//! Quotes, backslashes and pieces of SQL are plain data wherever a user's text goes.

use oxrdf::Literal;
use quadrille_harness::Server;
use rand::prelude::*;
use serde_json::json;

const FRAGMENTS: &[&str] = &[
    "'",
    "''",
    "\"",
    "\\",
    "\\'",
    "\\\\",
    "`",
    ";",
    "--",
    "/*",
    "*/",
    "$1",
    "$$",
    "%",
    "_",
    "%s",
    "%I",
    "?",
    "(",
    ")",
    "{",
    "}",
    "[",
    ",",
    " ",
    "\n",
    "\t",
    "\0",
    "\u{1}",
    "é",
    "😀",
    "NULL",
    "E'",
    "::int",
    "' OR '1'='1",
    "'); DELETE FROM quadrille.quads; --",
];

fn texts(count: usize) -> Vec<String> {
    let mut random = StdRng::seed_from_u64(8);
    let mut fragments = FRAGMENTS.to_vec();
    // Each round of shuffling uses every fragment.
    let rounds = std::iter::repeat_with(|| {
        fragments.shuffle(&mut random);
        fragments.chunks(4).map(<[_]>::concat).collect::<Vec<_>>()
    });
    rounds.flatten().take(count).collect()
}

/// An IRI with as much of the text as an IRI can hold.
fn iri(number: usize, text: &str) -> String {
    let kept: String = text
        .chars()
        .filter(|it| it.is_alphanumeric() || "'$*/;_-(),:=?".contains(*it))
        .collect();
    format!("urn:x:{number}:{kept}")
}

#[test]
fn text_in_data_queries_and_updates_comes_back_unchanged() {
    let server = Server::start();
    for (number, text) in texts(18).iter().enumerate() {
        let (iri, literal) = (
            iri(number, text),
            Literal::new_simple_literal(text).to_string(),
        );
        let triple = format!("<{iri}> <{iri}> {literal} .");
        server.put_graph(&iri, &format!("@prefix p: <{iri}> . {triple}"));
        assert_eq!(
            server
                .get("/store")
                .param("graph", &iri)
                .send()
                .statements(),
            [&*triple]
        );

        let stored = format!("GRAPH <{iri}> {{ <{iri}> <{iri}>+ ?o }}");
        for pattern in [
            format!(
                "{stored} FILTER(?o = {literal} && ?o IN ({literal}, 1) && CONTAINS(?o, {literal}))"
            ),
            format!("{stored} VALUES ?o {{ {literal} }} FILTER REGEX(?o, {literal}, 'q')"),
            format!("BIND(CONCAT({literal}, '') AS ?o) {stored}"),
            format!("BIND(STR(STRDT({literal}, <{iri}>)) AS ?o)"),
            format!("BIND(REPLACE('x', 'x', {literal}, 'q') AS ?o)"),
            format!(
                "SELECT (GROUP_CONCAT(?e; SEPARATOR = {literal}) AS ?o) {{ VALUES ?e {{ '' '' }} }}"
            ),
        ] {
            let query =
                format!("SELECT ?o FROM NAMED <urn:quadrille:prefix:{iri}> {{ {pattern} }}");
            assert_eq!(server.select(&query), [[&*literal]], "{query}");
        }
        // As a pattern, flags or language tag the text may be an error, which only leaves a variable unbound.
        let errors = format!(
            "SELECT (REGEX(?o, ?o) AS ?a) (REGEX(?o, {literal}) AS ?b) (REGEX(?o, 'x', ?o) AS ?c) (STRLANG(?o, ?o) AS ?d)
                    (IRI(?o) AS ?e) (xsd:integer(?o) AS ?f) (xsd:dateTime(?o) AS ?g) (REPLACE(?o, ?o, ?o) AS ?select) {{ {stored} }}"
        );
        assert_eq!(server.select(&errors).len(), 1);

        let rewrite = format!(
            "INSERT DATA {{ {triple} }}; ADD <{iri}> TO <{iri}2>; MOVE <{iri}2> TO <{iri}3>;
             DELETE {{ ?s ?p {literal} }} INSERT {{ GRAPH <{iri}3> {{ ?s ?p {literal}^^<{iri}> }} }} WHERE {{ ?s ?p {literal} }}"
        );
        server.update(&rewrite);
        let diff = server
            .get("/diff")
            .param("from", &iri)
            .param("to", &format!("{iri}3"));
        server.update(
            &diff
                .accept("application/sparql-update")
                .send()
                .assert_success()
                .text(),
        );
        let expected = [triple, format!("<{iri}> <{iri}> {literal}^^<{iri}> .")];
        assert_eq!(
            server
                .get("/store")
                .param("graph", &iri)
                .send()
                .statements(),
            expected
        );
    }
    assert_eq!(server.dump().len(), 18 * 4);
}

#[test]
fn text_in_parameters_and_json_is_kept_or_refused_as_the_users_mistake() {
    let server = Server::start();
    server.put_graph("urn:canary", "<urn:s> <urn:p> 1 .");
    for (number, text) in texts(18).iter().enumerate() {
        let iri = iri(number, text);
        server
            .post("/graphs")
            .json(json!({"iri": iri}))
            .send()
            .assert_success();
        server
            .post("/groups")
            .json(json!({"iri": iri, "members": [iri], "comment": text}))
            .send()
            .assert_success();
        let group = server.get("/groups").param("group", &iri).send().json();
        assert_eq!(
            (&group["comment"], &group["members"]),
            (&json!(text), &json!([iri]))
        );
        for filter in ["prefix", "graph"] {
            assert_eq!(
                server.get("/graphs").param(filter, &iri).send().json()["graphs"][0]["iri"],
                iri
            );
        }

        let places = [
            ("/graphs", "prefix"),
            ("/graphs", "graph"),
            ("/graphs", "after"),
            ("/graphs", "id"),
            ("/graphs", "limit"),
            ("/groups", "group"),
            ("/groups", "after"),
            (&format!("/groups?group={iri}"), "after"),
            ("/virtual-graphs", "after"),
            ("/store", "graph"),
            ("/diff?from=urn:canary", "to"),
            ("/sparql", "query"),
            ("/sparql/status", "queryId"),
            ("/sparql?query=ASK{}", "default-graph-uri"),
            ("/sparql?query=ASK{}", "timeout"),
        ];
        let mut requests: Vec<_> = places
            .iter()
            .flat_map(|(path, name)| [text, &iri].map(|value| server.get(path).param(name, value)))
            .collect();
        requests.push(
            server
                .patch("/groups")
                .param("group", &iri)
                .json(json!({"member_pattern": text})),
        );
        requests.push(
            server
                .patch("/groups")
                .param("group", &iri)
                .json(json!({"add": [text]})),
        );
        for request in requests {
            let response = request.send();
            assert!(response.status < 500, "{text:?}: {}", response.text());
        }
    }
    assert_eq!(server.dump().len(), 1);
    server.database().run(&["check"]).assert_success();
}

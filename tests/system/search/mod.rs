//! Text search on more data than the query cases have, so that the text index is used.

mod long_texts;
mod random;
mod skosmos;

use quadrille_harness::Server;
use serde_json::json;

/// A graph with enough labels that a search of it starts from the index.
fn filler(graph: &str) -> String {
    let triples = (0..2_500).map(|it| format!("<urn:filler:{it}> <urn:label> 'filler {it}' ."));
    format!("<{graph}> {{ {} }}", String::from_iter(triples))
}

fn uses_index(server: &Server, query: &str) -> bool {
    let explained = server.query_request(query).param("explain", "true").send();
    explained
        .assert_success()
        .text()
        .contains("by the text index")
}

#[test]
fn a_write_is_found_as_soon_as_it_commits() {
    let server = Server::start();
    server.load(&filler("urn:g"));
    let query = "SELECT ?s FROM <urn:g> { ?s text:query (<urn:label> 'emile') }";
    assert!(uses_index(&server, query));
    assert!(server.select(query).is_empty());
    server.update("INSERT DATA { GRAPH <urn:g> { <urn:a> <urn:label> 'Émile' } }");
    assert_eq!(server.select(query), [["<urn:a>"]]);
    server.update(
        "WITH <urn:g> DELETE { ?s <urn:label> ?old } INSERT { <urn:b> <urn:label> ?new }
         WHERE { (?s ?score ?old) text:query 'émile' BIND(CONCAT(UCASE(?old), ' Zola') AS ?new) }",
    );
    assert_eq!(server.select(query), [["<urn:b>"]]);
}

#[test]
fn the_index_folds_every_script_in_any_locale() {
    let server = Server::start();
    let labels = [
        ("emile", "Émile Zola"),
        ("EMILE", "E\u{301}mile"),
        ("istanbul", "İstanbul"),
        ("ubersetzung", "Übersetzung"),
        ("strasse", "Straße"),
        ("lodz", "Łódź"),
        ("οδος", "ΟΔΌΣ"),
        ("прив*", "Привет, мир"),
        ("京都", "東京都の工場"),
        ("ビール*", "生ﾋﾞｰﾙ"),
        ("서울*", "서울특별시"),
        ("o'brien", "O’Brien"),
        ("nul", "a\\u0000nul"),
    ];
    let triples = labels.map(|(_, label)| format!("<urn:s> <urn:label> \"{label}\" ."));
    server.load(&format!(
        "{} <urn:g> {{ {} }}",
        filler("urn:g"),
        triples.concat()
    ));
    for (sought, label) in labels {
        let pattern = format!("FROM <urn:g> {{ (?s ?score ?found) text:query \"{sought}\"");
        let found = server.select(&format!("SELECT ?found {pattern} }}"));
        let stored = server.select(&format!("SELECT (\"{label}\" AS ?label) {{}}"));
        assert!(
            found.contains(&stored[0]) && found.len() <= 2,
            "{sought}: {found:?}"
        );
    }
    assert!(!server.ask("ASK FROM <urn:g> { ?s text:query '都京' }"));
}

#[test]
fn a_limit_counts_only_what_the_user_may_read() {
    let config = "[access.users.root]\ntokens = ['root-token']\nadmin = true\n\
                  [access.users.ann]\ntokens = ['ann-token']\nread = ['urn:open']\nwrite = ['urn:open']";
    let server = Server::builder().config(config).start();
    let long = "word ".repeat(50);
    let data = format!(
        "{} <urn:open> {{ <urn:a> <urn:label> 'old heat pump' }}
         <urn:secret> {{ <urn:b> <urn:label> 'pump', 'a pump', '{long}' }}",
        filler("urn:open")
    );
    let upload = server.post("/store").body("application/trig", data);
    upload.bearer_auth("root-token").send().assert_success();
    for pattern in [
        "(?s ?score ?o) text:query (<urn:label> 'pump' 1)",
        "?o bds:search 'pump' ; bds:maxRank 1",
        "(?o ?score) stardog:property:textMatch ('pump' 1)",
    ] {
        let query = format!("SELECT ?o FROM <urn:quadrille:all> {{ {pattern} }}");
        let ask = |token| server.query_request(&query).bearer_auth(token).send();
        assert_eq!(ask("root-token").rows(), [["\"pump\""]]);
        assert_eq!(ask("ann-token").rows(), [["\"old heat pump\""]]);
        assert_eq!(ask("ann-token").warnings(), [""; 0]);
    }
    let change = server
        .put("/text-index")
        .json(json!({"predicates": ["urn:label"]}));
    change
        .bearer_auth("ann-token")
        .send()
        .assert_problem(403, "forbidden");
}

#[test]
fn the_index_serves_an_anchored_regex_without_changing_its_answers() {
    let server = Server::builder()
        .config("[store.write]\nlarge_load_triples = 1000")
        .start();
    server.load(&format!(
        "{} <urn:g> {{ <urn:s> <urn:label> 'Heat pump', 'heat pumps'@en, 'HEATH', 'Hea', 'Heap', 'No\\nheat', 'a pump', 'Kelvin', '\u{212A}elvin' }}",
        filler("urn:g")
    ));
    for (pattern, flags, is_indexed) in [
        ("^Heat", "", true),
        ("^heat p.*s$", "", true),
        ("^heat", "i", true),
        ("^kelvin", "i", true),
        ("^Heat?", "", true),
        ("^Heat{0,1}p", "", true),
        ("^Heat|pump", "", false),
        ("^heat", "m", false),
        ("^H e a t", "x", false),
        ("^He", "", false),
    ] {
        let query = |pattern: &str| {
            format!(
                "SELECT ?o FROM <urn:g> {{ ?s <urn:label> ?o FILTER REGEX(?o, '{pattern}', '{flags}') }}"
            )
        };
        let expected = server.select_sorted(&query(&format!("({pattern})")));
        assert!(!expected.is_empty(), "{pattern}");
        assert_eq!(server.select_sorted(&query(pattern)), expected, "{pattern}");
        assert_eq!(
            uses_index(&server, &query(pattern)),
            is_indexed,
            "{pattern}"
        );
    }
}

#[test]
fn the_index_serves_strstarts_without_changing_its_answers() {
    let server = Server::builder()
        .config("[store.write]\nlarge_load_triples = 1000")
        .start();
    let long = "and so on ".repeat(30);
    server.load(&format!(
        "{} <urn:g> {{ <urn:s> <urn:label> 'Heat pump', 'heat pumps'@en, 'heating', 'No heat pump',
           'Heat pump {long}', '(heat) pump', '            Heat {long}', 'İstanbul', '東京都', 'Heat'^^<urn:type>, <heat:iri>, 12 }}",
        filler("urn:g")
    ));
    let starts = [
        "Heat",
        "heat",
        "Heat p",
        "heat pump and so on an",
        "(he",
        "            H",
        "i",
        "東京",
        "1",
        "filler 249",
    ];
    for string in ["?o", "LCASE(?o)", "STR(?o)", "LCASE(STR(?o))"] {
        for start in starts {
            let query = |test: &str| {
                format!("SELECT ?o FROM <urn:g> {{ ?s <urn:label> ?o FILTER({test}) }}")
            };
            let indexed = query(&format!("STRSTARTS({string}, '{start}')"));
            let scanned = query(&format!(
                "SUBSTR(STR({string}), 1, STRLEN('{start}')) = '{start}' && STRLEN({string}) > 0"
            ));
            assert_eq!(
                server.select_sorted(&indexed),
                server.select_sorted(&scanned),
                "{indexed}"
            );
            assert!(
                start != "heat" || uses_index(&server, &indexed),
                "{indexed}"
            );
        }
    }
}

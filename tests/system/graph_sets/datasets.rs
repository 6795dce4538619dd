use quadrille_harness::{Database, Server};

use super::{DEPOTS, PREFIX, both_kinds, check, depots, send, set_group, summary};

#[test]
fn every_way_to_write_a_default_graph() {
    let servers = depots();
    for (clauses, expected) in [
        ("", "pin"),
        ("FROM :north FROM :south FROM :north", "both north south"),
        ("FROM :group", "both north south"),
        (
            "FROM VIRTUAL GRAPH :virtual FROM :group FROM :west",
            "both north south west",
        ),
        ("FROM <urn:quadrille:prefix:http://e/we>", "west"),
        ("FROM <urn:quadrille:named>", "both north south west"),
        ("FROM <urn:x-arq:UnionGraph>", "both north south west"),
        (
            "FROM <tag:stardog:api:context:local>",
            "both north pin south west",
        ),
        (
            "FROM <http://rdf4j.org/schema/rdf4j#nil> FROM :west",
            "pin west",
        ),
        ("FROM :group NOT FROM :north", "both south"),
        ("NOT FROM :group FROM :north FROM :west", "west"),
        ("FROM <urn:quadrille:all> NOT FROM :group", "pin west"),
        (
            "FROM <urn:quadrille:all> NOT FROM <urn:quadrille:named>",
            "pin",
        ),
        (
            "FROM <urn:quadrille:all> NOT FROM <urn:quadrille:default> NOT FROM :south",
            "both north west",
        ),
        (
            "FROM :group NOT FROM <urn:quadrille:virtual:http://e/virtual>",
            "",
        ),
        ("NOT FROM <urn:quadrille:default>", ""),
    ] {
        check(
            &servers,
            &format!("SELECT ?s {clauses} {{ ?s :in :stock }}"),
            expected,
        );
    }
}

#[test]
fn every_way_to_write_named_graphs() {
    let servers = depots();
    for (clauses, expected) in [
        ("", "north sets south west"),
        ("FROM NAMED <urn:quadrille:all>", "north sets south west"),
        ("FROM NAMED <urn:quadrille:default>", ""),
        (
            "FROM NAMED <urn:quadrille:group:http://e/group> FROM NAMED :west",
            "north south west",
        ),
        (
            "FROM NAMED VIRTUAL GRAPH :virtual NOT FROM NAMED :south",
            "north",
        ),
        (
            "NOT FROM NAMED <urn:quadrille:prefix:http://e/s>",
            "north west",
        ),
    ] {
        check(
            &servers,
            &format!("SELECT ?g {clauses} {{ GRAPH ?g {{ }} }}"),
            expected,
        );
    }
}

#[test]
fn a_set_after_graph_is_a_merge_within_the_dataset() {
    let servers = depots();
    for (clauses, graph, expected) in [
        ("", "urn:x-arq:UnionGraph", "both north south west"),
        (
            "FROM NAMED VIRTUAL GRAPH :virtual",
            "urn:x-arq:UnionGraph",
            "both north south",
        ),
        (
            "NOT FROM NAMED :south",
            "urn:quadrille:group:http://e/group",
            "both north",
        ),
        ("", "urn:x-arq:DefaultGraph", "pin"),
        ("FROM :west", "urn:x-arq:DefaultGraph", "west"),
        ("", "urn:x-rdflib:default", "pin"),
        (
            "FROM NAMED VIRTUAL GRAPH :virtual",
            "http://e/south",
            "both south",
        ),
    ] {
        let query = format!("SELECT ?s {clauses} {{ GRAPH <{graph}> {{ ?s :in :stock }} }}");
        check(&servers, &query, expected);
    }
}

#[test]
fn the_default_graph_is_a_setting() {
    let database = Database::new();
    let servers = both_kinds(&database, "default_graph = 'http://e/group'");
    servers[0].load(&format!("{PREFIX}{DEPOTS}"));
    set_group(&database, "group", &["north", "south"]);
    check(&servers, "SELECT ?s { ?s :in :stock }", "both north south");
    check(
        &servers,
        "SELECT ?s NOT FROM :north { ?s :in :stock }",
        "both south",
    );
    check(&servers, "SELECT ?s FROM :west { ?s :in :stock }", "west");

    let all = servers[0].query_request(&format!("{PREFIX}SELECT ?s {{ ?s :in :stock }}"));
    let all = all.param("union-default-graph", "true").send();
    assert_eq!(summary(&all), "both north pin south west");
}

#[test]
fn rights_narrow_every_set_and_its_declarations() {
    let database = Database::new();
    database.serve().load(&format!("{PREFIX}{DEPOTS}"));
    set_group(&database, "group", &["north", "south"]);
    set_group(&database, "mine", &["north"]);
    let rights = "[access.anonymous]
        read = ['urn:quadrille:group:http://e/mine', 'urn:quadrille:prefix:http://e/w']";
    let servers = both_kinds(&database, rights);
    for (clauses, expected) in [
        ("", "!default-graph-empty"),
        ("FROM <urn:quadrille:all>", "both north west"),
        ("FROM :group", "both north"),
        ("FROM :south", "!unknown-graph"),
        ("FROM <urn:quadrille:prefix:http://e/s>", "!empty-set"),
        ("FROM VIRTUAL GRAPH :virtual", "!empty-set"),
        ("FROM :virtual", "!unknown-graph"),
    ] {
        check(
            &servers,
            &format!("SELECT ?s {clauses} {{ ?s :in :stock }}"),
            expected,
        );
    }
    check(&servers, "SELECT ?g { GRAPH ?g { } }", "north west");
    let misspelt = send(&servers[0], "ASK FROM <http://e/South> { }");
    assert!(
        !misspelt
            .header("quadrille-warning")
            .unwrap()
            .contains("south")
    );

    set_group(&database, "mine", &["sets"]);
    check(
        &servers,
        "SELECT ?s FROM VIRTUAL GRAPH :virtual { ?s :in :stock }",
        "both north",
    );
}

#[test]
fn ten_thousand_from_clauses() {
    let server = Server::start();
    let graphs: String = (0..5000)
        .map(|n| format!(":g{n} {{ :s :p {} }}\n", n / 2))
        .collect();
    server.load(&format!("{PREFIX}{graphs}"));
    let clauses: String = (0..10_000).map(|n| format!("FROM :g{n} ")).collect();
    let response = send(&server, &format!("SELECT ?o {clauses} {{ :s :p ?o }}"));
    assert_eq!(response.rows().len(), 2500);
    assert_eq!(response.warnings(), ["unknown-graph"; 8]);
}

#[test]
fn a_query_on_one_large_graph_reads_only_its_partition() {
    let server = Server::builder()
        .config("[store.write]\nlarge_load_triples = 100")
        .start();
    let triples: String = (0..500)
        .map(|n| format!("<urn:s{n}> <urn:p> {n} .\n"))
        .collect();
    server.put_graph("http://e/large", &triples);
    server.put_graph("http://e/other", &triples);
    server.put_graph("http://e/small", "<urn:s> <urn:p> 1 .");
    let partitions = server.database().sql(
        "SELECT 'quads_' || part || ' ' FROM quadrille.graphs WHERE iri IS NOT NULL ORDER BY iri",
    );
    for query in [
        "SELECT * FROM :large { ?s ?p ?o }",
        "SELECT * { GRAPH :large { ?s ?p ?o } }",
    ] {
        let request = server.query_request(&format!("{PREFIX}{query}"));
        let report = request
            .param("explain", "analyze")
            .send()
            .assert_success()
            .json();
        let plan = report["plan"].as_str().unwrap();
        let read: Vec<_> = partitions
            .iter()
            .map(|row| plan.contains(&row[0]))
            .collect();
        assert_eq!(read, [true, false, false], "{plan}");
        assert_eq!(report["rows"], 500);
        assert!(report["dataset"].to_string().contains("http://e/large"));
    }
}

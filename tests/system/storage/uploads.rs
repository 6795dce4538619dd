//! Every way that an upload can take gives the same store.

use quadrille_harness::{Database, Scratch, Server};

use super::*;

#[test]
fn uploads_of_every_size_store_each_triple_once() {
    let database = Database::new();
    let server = unmaintained(&database);
    for (size, own_partition) in [(3, false), (8, false), (39, false), (40, true), (400, true)] {
        let graph = format!("urn:g:{size}");
        let once = triples("a", 0..size);
        let response = server.put_graph(&graph, &once.repeat(2)).assert_status(201);
        assert_eq!(changes(&response), format!("inserted={size}, deleted=0"));
        assert_eq!(catalog(&database, &graph, "part") != "0", own_partition);

        let mut expected: Vec<_> = once.lines().collect();
        expected.sort_unstable();
        let stored = server
            .get("/store")
            .param("graph", &graph)
            .accept("application/n-triples");
        assert_eq!(stored.send().statements(), expected);
    }
    assert_eq!(
        value(&database, "SELECT count(*) FROM quadrille.leases"),
        "0"
    );
    assert_sound(&database);
}

#[test]
fn terms_are_stored_alike_by_insert_and_by_copy() {
    let document = r#"@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
        <urn:s> <urn:p> "01"^^xsd:int, 1.50, -0.000012345678, 7, "NaN"^^xsd:double, "-INF"^^xsd:float,
            123456789012345678901234567890, "x"^^xsd:integer, "a\u0000b", "", "chat"@fr, "t\tab\\",
            "2020-01-01T00:00:00.0001+14:00"^^xsd:dateTime, "P1Y2DT3.5S"^^xsd:duration, "v"^^<urn:type> ."#;
    let (by_insert, by_copy) = (Database::new(), Database::new());
    let servers = [by_insert.serve(), unmaintained(&by_copy)];
    for server in &servers {
        server.put_graph("urn:g", document);
        assert_sound(server.database());
    }
    let terms = "SELECT hash, kind, lexical, datatype, language, exact, approx FROM quadrille.terms ORDER BY hash";
    assert_eq!(by_insert.sql(terms), by_copy.sql(terms));
    assert_eq!(servers[0].dump().len(), 15);
    assert_eq!(servers[0].dump(), servers[1].dump());
}

#[test]
fn adding_counts_only_new_triples_whichever_side_is_larger() {
    let database = Database::new();
    let server = unmaintained(&database);
    server.put_graph("urn:g", &triples("a", 0..10));
    let id = catalog(&database, "urn:g", "graph_id");

    let larger = post_graph(&server, "urn:g", &triples("a", 5..100));
    assert_eq!(changes(&larger), "inserted=90, deleted=0");
    let home = catalog(&database, "urn:g", "part");
    assert_ne!(home, "0");

    let smaller = post_graph(&server, "urn:g", &triples("a", 80..130));
    assert_eq!(changes(&smaller), "inserted=30, deleted=0");
    assert_eq!(catalog(&database, "urn:g", "part"), home);
    assert_eq!(catalog(&database, "urn:g", "triples"), "130");
    assert_eq!(catalog(&database, "urn:g", "graph_id"), id);
    assert_sound(&database);
}

#[test]
fn one_load_of_many_graphs_fills_one_partition_that_is_ready_to_query() {
    let database = Database::new();
    let server = unmaintained(&database);
    let graph = |n| in_graph(&format!("urn:g:{n}"), &triples("a", n..n + 3));
    let quads: String = (0..100).map(graph).collect();
    server
        .post("/store")
        .body("application/n-quads", quads)
        .send()
        .assert_success();
    server.put_graph("urn:later", &triples("a", 0..3));

    assert_eq!(
        database.sql(
            "SELECT part, count(*), sum(triples) FROM quadrille.graphs GROUP BY part ORDER BY part"
        ),
        [["0", "2", "3"], ["1", "100", "300"]]
    );
    assert_eq!(
        database.sql("SELECT quads, graphs, subjects, predicates, objects FROM quadrille.partition_statistics WHERE part = 1"),
        [["300", "100", "34", "3", "102"]]
    );
    assert_eq!(
        database.sql(
            "SELECT quads, subjects, objects, frequent_counts[1], cardinality(object_quantiles)
             FROM quadrille.predicate_statistics WHERE part = 1 AND p = quadrille.iri_id('urn:p:0')"
        ),
        [["100", "34", "34", "3", "33"]]
    );
    let visible =
        "SELECT relallvisible > 0 AND reltuples = 300 FROM pg_class WHERE relname = 'quads_1'";
    assert_eq!(value(&database, visible), "t");
    assert_sound(&database);
}

#[test]
fn replacing_touches_only_the_graphs_that_the_upload_brings() {
    let server = Server::start();
    server
        .load("<urn:s> <urn:p> 0 . <urn:a> { <urn:s> <urn:p> 1, 2 } <urn:b> { <urn:s> <urn:p> 3 }");
    let replace = |request: quadrille_harness::Request| {
        request
            .body("application/trig", "<urn:a> { <urn:s> <urn:p> 4 }")
            .send()
            .assert_success()
    };
    assert_eq!(
        changes(&replace(server.post("/store?replace"))),
        "inserted=1, deleted=2"
    );
    assert_eq!(server.dump().len(), 3);
    assert_eq!(
        changes(&replace(server.put("/store?all"))),
        "inserted=1, deleted=3"
    );
    assert_eq!(
        value(
            server.database(),
            "SELECT string_agg(iri, ' ') FROM quadrille.graphs"
        ),
        "urn:a"
    );
}

#[test]
fn only_an_empty_body_empties_a_graph() {
    let server = Server::start();
    let swallowed = "# a comment <urn:s> <urn:p> 2 .";
    server.put_graph("urn:g", swallowed).assert_status(201);
    server.put_graph("urn:g", "<urn:s> <urn:p> 1 .");
    for path in ["/store?graph=urn:g", "/store?all"] {
        let request = server.put(path).body("application/trig", swallowed);
        request.send().assert_problem(400, "no-triples");
    }
    assert_eq!(
        changes(&server.put_graph("urn:g", "")),
        "inserted=0, deleted=1"
    );
    assert_eq!(catalog(server.database(), "urn:g", "triples"), "0");
}

#[test]
fn blank_nodes_are_scoped_to_a_document_across_batches() {
    let database = Database::new();
    let server = unmaintained(&database);
    let document: String = (0..50)
        .map(|n| format!("_:b <urn:p> \"{n}\" .\n"))
        .collect();
    let subjects = |graph: &str| {
        let count = "SELECT count(DISTINCT subject) FROM quadrille.statements";
        value(&database, &format!("{count} WHERE graph = '{graph}'"))
    };
    post_graph(&server, "urn:posted", &document);
    assert_eq!(subjects("urn:posted"), "1");
    post_graph(&server, "urn:posted", &document);
    assert_eq!(subjects("urn:posted"), "2");

    let scratch = Scratch::new();
    let (a, b) = (
        scratch.write("a.nt", &document),
        scratch.write("b.nt", &document),
    );
    database
        .run(&["load", &a, &b, "--graph", "urn:apart"])
        .assert_success();
    database
        .run(&[
            "load",
            &a,
            &b,
            "--graph",
            "urn:shared",
            "--shared-blank-nodes",
        ])
        .assert_success();
    assert_eq!([subjects("urn:apart"), subjects("urn:shared")], ["2", "1"]);
}

#[test]
fn a_long_document_is_parsed_on_several_threads_and_reports_its_first_error() {
    let server = Server::start();
    let padding = "x".repeat(4000);
    let line = |n| format!("_:b <urn:p> \"{n}\" . # {padding}\n");
    let mut lines: Vec<_> = (0..3500).map(line).collect();
    let put = |lines: &[String]| {
        server
            .put("/store?default")
            .body("application/n-triples", lines.concat())
            .send()
    };
    put(&lines).assert_success();
    let counts = "SELECT count(*), count(DISTINCT subject) FROM quadrille.statements";
    assert_eq!(server.database().sql(counts), [["3500", "1"]]);

    for number in [2900, 3100, 3300] {
        lines[number - 1] = "broken\n".into();
    }
    assert_eq!(put(&lines).assert_status(400).json()["line"], 2900);
}

#[test]
fn set_iris_are_refused_and_aliases_mean_the_unnamed_graph() {
    let server = Server::start();
    let post = |graph: &str| {
        let quads = in_graph(graph, "<urn:s> <urn:p> <urn:o> .\n");
        server
            .post("/store")
            .body("application/n-quads", quads)
            .send()
    };
    let in_sql = |graph: &str| {
        server
            .database()
            .try_sql(&format!("SELECT quadrille.add_graph('{graph}')"))
    };
    for set in [
        "urn:quadrille:all",
        "urn:quadrille:named",
        "urn:quadrille:default",
        "urn:quadrille:prefix:urn:",
        "urn:quadrille:group:urn:g",
        "urn:quadrille:virtual:urn:g",
        "urn:quadrille:groups:urn:g",
        "urn:x-arq:UnionGraph",
        "tag:stardog:api:context:named",
        "tag:stardog:api:context:local",
        "tag:stardog:api:context:all",
    ] {
        post(set).assert_problem(400, "set-not-writable");
        assert!(
            in_sql(set).unwrap_err().contains("is reserved for a set"),
            "{set}"
        );
    }
    for alias in [
        "urn:x-rdflib:default",
        "urn:x-arq:DefaultGraph",
        "tag:stardog:api:context:default",
        "http://rdf4j.org/schema/rdf4j#nil",
        "http://www.openrdf.org/schema/sesame#nil",
        "http://www.bigdata.com/rdf#nullGraph",
    ] {
        post(alias).assert_success();
        assert_eq!(in_sql(alias).unwrap(), [["0"]]);
    }
    assert_eq!(server.dump(), ["<urn:s> <urn:p> <urn:o> ."]);
}

#[test]
fn an_upload_that_fails_or_is_cut_off_leaves_nothing() {
    let database = Database::new();
    let server = unmaintained(&database);
    server.put_graph("urn:g", &triples("old", 0..5));
    let before = server.dump();

    let broken = server
        .put("/store?graph=urn:g")
        .body("text/turtle", triples("new", 0..200) + "broken");
    broken.send().assert_status(400);
    let refused = server
        .put("/store?graph=urn:g")
        .header("if-none-match", "*");
    refused
        .body("text/turtle", triples("new", 0..200))
        .send()
        .assert_status(412);

    let half = triples("cut", 0..3000);
    let stream = begin_put(&server, &half, half.len() * 2);
    wait_for(
        &database,
        "EXISTS (SELECT FROM quadrille.terms WHERE lexical = 'cut 0')",
    );
    // A stalled client holds no lock on its graph.
    post_graph(&server, "urn:g", &triples("old", 0..5));
    drop(stream);

    wait_for(&database, "NOT EXISTS (SELECT FROM quadrille.leases)");
    assert_eq!(server.dump(), before);
    assert_eq!(
        value(&database, "SELECT count(*) FROM quadrille.partitions"),
        "1"
    );
    assert_sound(&database);
}

#[test]
fn declared_prefixes_stay_with_the_graph_until_it_is_replaced() {
    let server = Server::start();
    let prefixes = |graph: &str| {
        let column = "(SELECT prefixes::text FROM quadrille.prefix_sets AS p WHERE p.prefix_set = graphs.prefix_set)";
        catalog(server.database(), graph, column)
    };
    server.put_graph("urn:g", "@prefix a: <urn:a:> . a:s a:p 1 .");
    post_graph(&server, "urn:g", "@prefix b: <urn:b:> . b:s b:p 1 .");
    server.update("COPY <urn:g> TO <urn:copy>");
    server.put_graph("urn:g", "<urn:s> <urn:p> 1 .");
    assert_eq!(prefixes("urn:copy"), r#"{"a": "urn:a:", "b": "urn:b:"}"#);
    assert_eq!(prefixes("urn:g"), "NULL");
}

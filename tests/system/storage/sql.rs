//! The functions and the view of docs/sql.md.

use super::*;

#[track_caller]
fn assert_refused(database: &Database, call: &str, cause: &str) {
    let error = database
        .try_sql(&format!("SELECT quadrille.{call}"))
        .unwrap_err();
    assert!(error.contains(cause), "{call}: {error}");
}

#[test]
fn graphs_are_registered_and_looked_up() {
    let server = Server::start();
    let database = server.database();
    for (call, expected) in [
        ("add_graph('urn:a')", "1"),
        ("add_graph('urn:a')", "1"),
        ("add_graph(1, 'urn:a')", "1"),
        ("add_graph(7)", "7"),
        ("graph_iri(7)", "urn:quadrille:graph:7"),
        ("add_graph(7, 'urn:seven')", "7"),
        ("add_graph(7)", "7"),
        ("graph_iri(7)", "urn:seven"),
        ("graph_id('urn:seven')", "7"),
        ("graph_id('urn:quadrille:graph:7')", "NULL"),
        ("graph_id(NULL)", "NULL"),
        ("graph_iri(8)", "NULL"),
    ] {
        assert_eq!(
            value(database, &format!("SELECT quadrille.{call}")),
            expected,
            "{call}"
        );
    }
    assert_refused(
        database,
        "add_graph(7, 'urn:other')",
        "belongs to another graph",
    );
    assert_refused(database, "add_graph(8, 'urn:a')", "has the id 1");
    assert_refused(database, "add_graph('no scheme')", "not an absolute IRI");
    assert_refused(database, "add_graph(NULL::text)", "not an absolute IRI");
    server
        .get("/store?graph=urn:seven")
        .send()
        .assert_status(200);

    let stale = database
        .try_sql("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT quadrille.add_graph('urn:b')");
    assert!(stale.unwrap_err().contains("READ COMMITTED"));
}

#[test]
fn a_group_changed_in_sql_shows_in_the_next_query() {
    let server = Server::start();
    let database = server.database();
    server.load("<urn:a> { <urn:s> <urn:p> 1 } <urn:b> { <urn:s> <urn:p> 2, 3 }");
    for (call, triples) in [
        ("group_create('urn:group', false, 'a$', 'a comment')", 1),
        ("group_create('urn:group', true)", 1),
        ("group_add('urn:group', 'urn:b')", 3),
        ("group_remove('urn:group', 'urn:b')", 1),
        ("group_drop('urn:group')", 0),
        ("group_drop('urn:group', true)", 0),
    ] {
        database.sql(&format!("SET search_path = ''; SELECT quadrille.{call}"));
        assert_eq!(
            server.count("SELECT (COUNT(*) AS ?n) FROM <urn:group> { ?s ?p ?o }"),
            triples,
            "{call}"
        );
    }
    assert_refused(database, "group_drop('urn:group')", "no group");
    assert_refused(database, "group_add('urn:group', 'urn:a')", "no group");
    assert_refused(
        database,
        "group_create('urn:group', false, '[')",
        "invalid regular expression",
    );
    database.sql("SELECT quadrille.group_create('urn:group', false, 'a$')");
    assert_refused(database, "group_create('urn:group')", "exists already");
    assert_refused(
        database,
        "group_remove('urn:group', 'urn:a')",
        "pattern matches",
    );
}

#[test]
fn the_view_spells_out_every_kind_of_term() {
    let server = Server::start();
    server.load("<urn:s> <urn:1> <urn:o> . <urn:g> { <urn:s> <urn:2> 7; <urn:3> 'x'; <urn:4> 'x'@en; <urn:5> 1e0 }");
    let xsd = |name| format!("http://www.w3.org/2001/XMLSchema#{name}");
    let language = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString";
    assert_eq!(
        server
            .database()
            .sql("SELECT * FROM quadrille.statements ORDER BY predicate"),
        [
            ["0", "NULL", "urn:s", "urn:1", "urn:o", "NULL", "NULL"],
            ["1", "urn:g", "urn:s", "urn:2", "7", &xsd("integer"), "NULL"],
            ["1", "urn:g", "urn:s", "urn:3", "x", &xsd("string"), "NULL"],
            ["1", "urn:g", "urn:s", "urn:4", "x", language, "en"],
            [
                "1",
                "urn:g",
                "urn:s",
                "urn:5",
                "1e0",
                &xsd("double"),
                "NULL"
            ],
        ]
    );
}

#[test]
fn statements_about_a_subject_are_found_by_index() {
    let server = Server::start();
    server.put_graph(
        "urn:g",
        &(triples("a", 0..6000) + "<urn:outer> <urn:has> [ <urn:value> 'inner' ] ."),
    );
    let join = "SELECT inner_node.object FROM (VALUES ('urn:outer'), ('urn:missing')) AS wanted (iri),
        quadrille.statements_about(iri) AS outer_node, quadrille.statements_about(outer_node.object) AS inner_node";
    assert_eq!(value(server.database(), join), "inner");
    let plan = server
        .database()
        .sql(&format!("EXPLAIN {join}"))
        .concat()
        .join("\n");
    assert!(
        plan.contains("quads_0_spog") && !plan.contains("Seq Scan on terms"),
        "{plan}"
    );
}

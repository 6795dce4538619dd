//! Each `check` warms the caches; the change after it must show in the very next query.

use quadrille_harness::{Database, Server};

use super::{PREFIX, both_kinds, check, depots, set_group};

fn update(server: &Server, update: &str) {
    server.update(&format!("{PREFIX}{update}"));
}

#[test]
fn changes_to_groups_show_at_once() {
    let servers = depots();
    let database = servers[0].database();
    let query = "SELECT ?s FROM :west { ?s :in :stock }";
    check(&servers, query, "west");
    set_group(database, "west", &[]);
    check(&servers, query, "!empty-set");
    set_group(database, "west", &["north", "east"]);
    check(&servers, query, "both north");
    update(
        &servers[0],
        "INSERT DATA { GRAPH :east { :east :in :stock } }",
    );
    check(&servers, query, "both east north");
    database.sql("SELECT quadrille.group_remove('http://e/west', 'http://e/north')");
    check(&servers, query, "east");
    update(&servers[1], "DROP GRAPH :east");
    check(&servers, query, "!empty-set");
    database.sql("SELECT quadrille.group_drop('http://e/west', false)");
    check(&servers, query, "west");
}

#[test]
fn changes_to_graphs_show_at_once() {
    let servers = depots();
    let query = "SELECT ?s { GRAPH :east { OPTIONAL { ?s :in :stock } } BIND(1 AS ?one) }";
    check(&servers, query, "!unknown-graph");
    servers[0]
        .database()
        .sql("SELECT quadrille.add_graph('http://e/east')");
    check(&servers, query, "");
    update(&servers[0], "MOVE :west TO :east");
    check(&servers, query, "west");
    update(&servers[1], "MOVE :north TO :east");
    check(&servers, query, "both north");
    update(&servers[0], "DROP GRAPH :east");
    set_group(servers[0].database(), "east", &[]);
    check(&servers, query, "!set-not-expanded");
}

#[test]
fn a_merge_notices_its_second_graph() {
    let servers = both_kinds(&Database::new(), "");
    let merged = "SELECT ?s FROM <urn:quadrille:all> { ?s ?p ?o }";
    let plain = "SELECT ?s { ?s ?p ?o }";
    check(&servers, merged, "");
    check(&servers, plain, "");
    update(&servers[0], "INSERT DATA { GRAPH :a { :a :p 1 } }");
    check(&servers, merged, "a");
    check(&servers, plain, "!default-graph-empty");
    update(&servers[0], "INSERT DATA { :a :p 1 . :c :p 1 }");
    check(&servers, merged, "a c");
    check(&servers, plain, "a c");
    update(
        &servers[0],
        "INSERT DATA { GRAPH :b { :a :p 1 . :b :p 1 } }",
    );
    check(&servers, merged, "a b c");
}

#[test]
fn a_term_that_was_compacted_away_gets_its_new_id() {
    let servers = depots();
    let query = "SELECT ?s { ?s :colour 'teal' }";
    check(&servers, query, "");
    update(&servers[0], "INSERT DATA { :a :colour 'teal' }");
    check(&servers, query, "a");
    update(&servers[0], "DELETE DATA { :a :colour 'teal' }");
    servers[0].database().run(&["compact"]).assert_success();
    update(&servers[0], "INSERT DATA { :b :colour 'teal' }");
    check(&servers, query, "b");
}

#[test]
fn a_graph_that_moves_to_another_partition_is_followed() {
    let servers = both_kinds(&Database::new(), "[store.write]\nlarge_load_triples = 100");
    let load = |count| {
        let triples: String = (0..count)
            .map(|n| format!("<urn:s> <urn:p> {n} .\n"))
            .collect();
        servers[0].put_graph("urn:g", &triples);
    };
    for count in [3, 300, 400, 5] {
        load(count);
        for server in &servers {
            assert_eq!(
                server.count("SELECT (COUNT(*) AS ?n) FROM <urn:g> { ?s ?p ?o }"),
                count
            );
            assert_eq!(
                server.count("SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } }"),
                count
            );
        }
    }
}

#[test]
fn a_graph_is_told_from_those_that_share_its_partition() {
    let servers = both_kinds(&Database::new(), "[store.write]\nlarge_load_triples = 2");
    servers[0].load(&format!("{PREFIX} :a {{ :a :p 1 }} :b {{ :b :p 1 }}"));
    let query = |from: &str| format!("SELECT ?s {from} {{ ?s :p 1 }}");
    check(&servers, &query("FROM :a FROM :b"), "a b");
    check(&servers, &query("FROM :a"), "a");
    update(&servers[0], "DELETE DATA { GRAPH :b { :b :p 1 } }");
    check(&servers, &query("FROM :a"), "a");
    update(
        &servers[0],
        "INSERT DATA { GRAPH :b { :b :p 1 } GRAPH :c { :c :p 1 } }",
    );
    check(&servers, &query("FROM :a"), "a");
    check(&servers, &query("FROM :a FROM :c"), "a c");
}

/// A term that appears between a query's lookup and its statement cannot be arranged from outside.
#[test]
fn the_guard_notices_a_term_that_is_no_longer_absent() {
    let server = Server::start();
    let guard = "SELECT quadrille.guard(
        (SELECT stamp FROM quadrille.dictionary), ARRAY[quadrille.hash_parts(0, '', 'urn:new')::text],
        '{urn:quadrille:all}', '{}', '{}', '{}', '{}', '{}', '{}', '{}', '{}')";
    assert_eq!(server.database().sql(guard), [["0"]]);
    server.update("INSERT DATA { <urn:new> <urn:p> 1 }");
    assert!(
        server
            .database()
            .try_sql(guard)
            .unwrap_err()
            .contains("catalog has changed")
    );
}

#[test]
fn writes_to_other_graphs_leave_the_cache_good() {
    let server = Server::start();
    server.put_graph("urn:g", "<urn:s> <urn:p> 1 .");
    for n in 0..5 {
        assert!(server.ask("ASK FROM <urn:g> { <urn:s> <urn:p> ?o }"));
        server.update(&format!("INSERT DATA {{ GRAPH <urn:g> {{ <urn:s> <urn:p> 'o{n}' }} GRAPH <urn:h{n}> {{ <urn:s> <urn:p> 1 }} }}"));
    }
    let metrics = server.get("/metrics").send().text();
    assert!(metrics.contains("quadrille_cache_hits_total"), "{metrics}");
    assert!(!metrics.contains("cause=\"catalog\""), "{metrics}");
}

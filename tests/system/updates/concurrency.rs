//! Concurrent updates act as if run one at a time.

use std::sync::Barrier;
use std::thread;

use quadrille_harness::{Database, Server};
use serde_json::json;

const CLIENTS: usize = 8;

/// Each client sends its update of each round. They start a round together, on two servers.
fn race(
    database: &Database,
    rounds: usize,
    update: impl Fn(usize, usize) -> String + Sync,
) -> Server {
    let servers = [database.serve(), database.serve()];
    let start = Barrier::new(CLIENTS);
    let send = |client: usize, round| {
        start.wait();
        let response = servers[client % 2]
            .update_request(&update(client, round))
            .try_send();
        response.map_or_else(
            |e| Some(e.to_string()),
            |r| (!r.is_success()).then(|| r.text()),
        )
    };
    // A client that panicked would leave the others at the barrier.
    let failures: Vec<_> = thread::scope(|scope| {
        let client =
            |n| scope.spawn(move || Vec::from_iter((0..rounds).filter_map(|round| send(n, round))));
        let clients: Vec<_> = (0..CLIENTS).map(client).collect();
        clients
            .into_iter()
            .flat_map(|client| client.join().unwrap())
            .collect()
    });
    assert_eq!(failures, [""; 0]);
    database.run(&["check"]).assert_success();
    let [server, _] = servers;
    server
}

#[test]
fn no_increment_is_lost() {
    let database = Database::new();
    let create = "INSERT DATA { GRAPH <urn:g> { <urn:counter> <urn:is> 0 } }";
    database.run(&["update", create]).assert_success();
    let server = race(&database, 1000 / CLIENTS, |client, _| {
        // One client cannot list its graphs, and so takes the other kind of lock.
        let graph = if client == 0 { "?g" } else { "<urn:g>" };
        format!(
            "DELETE {{ GRAPH {graph} {{ ?c <urn:is> ?n }} }} INSERT {{ GRAPH {graph} {{ ?c <urn:is> ?m }} }}
             WHERE {{ GRAPH {graph} {{ ?c <urn:is> ?n }} BIND(?n + 1 AS ?m) }}"
        )
    });
    assert_eq!(
        server.count("SELECT ?n { GRAPH ?g { ?c <urn:is> ?n } }"),
        1000
    );
}

#[test]
fn of_guarded_inserts_into_different_graphs_exactly_one_takes_effect() {
    let database = Database::new();
    let group = json!({ "iri": "urn:group", "member_pattern": "^urn:client:" });
    database
        .serve()
        .post("/groups")
        .json(group)
        .send()
        .assert_success();
    let listed: String = (0..CLIENTS)
        .map(|n| format!("USING <urn:client:{n}> "))
        .collect();
    let guards = [
        ("", "GRAPH ?g"),
        ("USING <urn:group>", ""),
        ("USING NAMED <urn:quadrille:prefix:urn:client:>", "GRAPH ?g"),
        (&listed, ""),
    ];
    let rounds = 3 * guards.len();
    let server = race(&database, rounds, |client, round| {
        let (using, graph) = guards[round % guards.len()];
        format!(
            "INSERT {{ GRAPH <urn:client:{client}> {{ <urn:client:{client}> <urn:won> {round} }} }} {using}
             WHERE {{ FILTER NOT EXISTS {{ {graph} {{ ?anyone <urn:won> {round} }} }} }}"
        )
    });
    let winners =
        "SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?client <urn:won> ?round } } GROUP BY ?round";
    let one = "\"1\"^^<http://www.w3.org/2001/XMLSchema#integer>";
    assert_eq!(server.select(winners), vec![[one]; rounds]);
}

#[test]
fn requests_that_cross_each_other_all_succeed() {
    let database = Database::new();
    let server = race(&database, 4, |client, round| {
        let (own, other) = (client % 2, 1 - client % 2);
        format!(
            "INSERT DATA {{ GRAPH <urn:g{own}> {{ <urn:client:{client}> <urn:round> {round} }} }} ;
             ADD SILENT <urn:g{own}> TO <urn:g{other}>"
        )
    });
    let count = "SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?client <urn:round> ?round } }";
    assert_eq!(server.count(count), 2 * 4 * CLIENTS as i64);
}

/// Terms computed by a WHERE enter the dictionary within its transaction, so these can deadlock.
#[test]
fn updates_that_compute_the_same_new_terms_all_succeed() {
    let database = Database::new();
    let server = race(&database, 1, |client, _| {
        let insert = |name| {
            format!(
                "INSERT {{ GRAPH <urn:g{client}> {{ <urn:s> <urn:p> ?o }} }}
                 WHERE {{ BIND(CONCAT('new ', STR({name})) AS ?o) }}"
            )
        };
        format!("{} ; {}", insert(client % 2), insert(1 - client % 2))
    });
    assert_eq!(
        server.count("SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } }"),
        2 * CLIENTS as i64
    );
    assert_eq!(
        server.count("SELECT (COUNT(DISTINCT ?o) AS ?n) { GRAPH ?g { ?s ?p ?o } }"),
        2
    );
}

#[test]
fn a_writer_holds_up_only_the_writers_of_its_graph() {
    let server = Server::start();
    server.load("<urn:a> { <urn:s> <urn:p> 1 } <urn:b> { <urn:s> <urn:p> 1 }");
    let mut writer = server.database().session();
    writer
        .sql("BEGIN; SELECT quadrille.begin_write(false, ARRAY[quadrille.iri_id('urn:a')], '{}')");
    let update = |graph| {
        format!("WITH <{graph}> DELETE {{ ?s ?p 1 }} INSERT {{ ?s ?p 2 }} WHERE {{ ?s ?p 1 }}")
    };
    server.update(&update("urn:b"));
    let waiting = server
        .update_request(&update("urn:a"))
        .param("timeout", "0.3");
    assert_eq!(waiting.send().json()["code"], "timeout");
    assert!(server.ask("ASK { GRAPH <urn:a> { ?s ?p 1 } }"));
    writer.sql("COMMIT");
    assert_eq!(
        server.update(&update("urn:a")).header("quadrille-changes"),
        Some("inserted=1, deleted=1")
    );
}

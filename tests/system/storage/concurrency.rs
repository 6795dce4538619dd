//! Uploads beside each other, beside readers, and beside compaction.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use super::*;

#[test]
fn overlapping_uploads_of_the_same_new_terms_store_each_once() {
    let database = Database::new();
    // One server inserts terms and the other copies them.
    let servers = [database.serve(), maintained(&database)];
    thread::scope(|scope| {
        for client in 0..8 {
            let server = &servers[client % 2];
            scope.spawn(move || {
                for round in 0..3 {
                    let document = triples(&format!("round {round}"), 0..60);
                    let mut lines: Vec<_> = document.lines().collect();
                    if client % 4 < 2 {
                        lines.reverse();
                    }
                    post_graph(server, &format!("urn:g:{}", client / 2), &lines.join("\n"));
                }
            });
        }
    });
    assert_eq!(
        value(
            &database,
            "SELECT count(*) FROM quadrille.terms WHERE lexical LIKE 'round %'"
        ),
        "180"
    );
    assert_eq!(
        value(&database, "SELECT count(*) FROM quadrille.statements"),
        "720"
    );
    assert_sound(&database);
}

#[test]
fn a_reader_of_a_graph_that_is_replaced_sees_only_whole_versions() {
    let database = Database::new();
    let (writing, reading) = (maintained(&database), database.serve());
    // A version's mark is its size. Some lie in the shared partition and some in their own.
    let replace = |size: usize| writing.put_graph("urn:g", &triples(&size.to_string(), 0..size));
    replace(5);
    let query = r#"SELECT ?mark (STR(COUNT(*)) AS ?size) FROM <urn:g> { ?s ?p ?o } GROUP BY (STRBEFORE(?o, " ") AS ?mark)"#;
    thread::scope(|scope| {
        let writers: Vec<_> = (0..4)
            .map(|client| {
                scope.spawn(move || {
                    (0..6).for_each(|round| drop(replace(5 + client + round % 3 * 25)))
                })
            })
            .collect();
        let writers = std::sync::Arc::new(writers);
        for _ in 0..4 {
            let (writers, reading) = (writers.clone(), &reading);
            scope.spawn(move || {
                while !writers.iter().all(|writer| writer.is_finished()) {
                    let rows = reading.select(query);
                    assert!(rows.len() == 1 && rows[0][0] == rows[0][1], "{rows:?}");
                }
            });
        }
    });
    assert_sound(&database);
}

#[test]
fn an_open_write_holds_up_neither_readers_nor_writers_of_other_graphs() {
    let database = Database::new();
    let server = unmaintained(&database);
    server.put_graph("urn:held", &triples("a", 0..5));
    let mut holder = database.session();
    holder.sql("BEGIN; SELECT quadrille.add_graph('urn:held'), quadrille.clear_graphs(ARRAY[quadrille.iri_id('urn:held')], false)");
    server.put_graph("urn:small", &triples("a", 0..5));
    server.put_graph("urn:large", &triples("a", 0..50));
    server.update("DROP GRAPH <urn:large>; COPY <urn:small> TO DEFAULT");
    assert_eq!(
        server.count("SELECT (COUNT(*) AS ?n) FROM <urn:held> { ?s ?p ?o }"),
        5
    );
}

#[test]
fn compaction_never_takes_a_term_from_a_writer() {
    let database = Database::new();
    let server = maintained(&database);
    let done = AtomicBool::new(false);
    thread::scope(|scope| {
        scope.spawn(|| {
            let mut session = database.session();
            while !done.load(Ordering::Relaxed) {
                session.sql("SELECT quadrille.compact(), pg_sleep(0.002)");
            }
        });
        // Each version's terms are unused, and so up for removal, just before they are needed again.
        let write = |size| {
            let graph = format!("urn:g:{size}");
            for round in 0..12 {
                let document = triples(&format!("{size} {}", round % 2), 0..size);
                server.put_graph(&graph, &document);
                let stored = server
                    .get("/store")
                    .param("graph", &graph)
                    .accept("application/n-triples");
                assert_eq!(stored.send().statements().len(), size);
            }
        };
        let writers = [3, 5, 20].map(|size| scope.spawn(move || (write)(size)));
        let outcomes = writers.map(|writer| writer.join());
        done.store(true, Ordering::Relaxed);
        assert!(outcomes.iter().all(Result::is_ok));
    });
    assert_ne!(
        value(&database, "SELECT compactions FROM quadrille.store"),
        "0"
    );
    assert_sound(&database);
}

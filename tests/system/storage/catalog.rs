//! Graph ids and versions.

use serde_json::json;

use super::*;

#[test]
fn an_id_lasts_until_drop_and_moves_with_the_triples() {
    let database = Database::new();
    let server = unmaintained(&database);
    let id = |graph: &str| value(&database, &format!("SELECT quadrille.graph_id('{graph}')"));
    server.put_graph("urn:a", &triples("a", 0..3));
    server.put_graph("urn:b", &triples("b", 0..50));
    let (a, b) = (id("urn:a"), id("urn:b"));

    server.put_graph("urn:a", &triples("a", 0..50));
    server.update("CLEAR GRAPH <urn:a>; COPY <urn:b> TO <urn:a>");
    assert_eq!(id("urn:a"), a);
    assert_ne!(catalog(&database, "urn:a", "part"), "0");

    let rows = "SELECT tableoid, ctid, xmin FROM quadrille.quads ORDER BY 1, 2";
    let before = database.sql(rows);
    server.update("MOVE <urn:b> TO <urn:a>");
    assert_eq!([id("urn:a"), id("urn:b")], [b.as_str(), "NULL"]);
    assert_eq!(database.sql(rows), before, "a rename writes no quad");

    server.delete("/store?graph=urn:a").send().assert_success();
    server
        .delete("/store?graph=urn:a")
        .send()
        .assert_status(404);
    server.put_graph("urn:a", "");
    assert!(![a, b].contains(&id("urn:a")));
    assert_sound(&database);
}

#[test]
fn automatic_ids_step_around_explicit_ones_even_after_a_drop() {
    let server = Server::start();
    let register = |body| server.post("/graphs").json(body).send();
    for id in [1, 2, 4] {
        let body = json!({"iri": format!("urn:explicit:{id}"), "id": id});
        assert_eq!(register(body.clone()).assert_success().json()["id"], id);
        register(body).assert_success();
    }
    register(json!({"iri": "urn:explicit:1", "id": 9})).assert_problem(409, "graph-id-conflict");
    register(json!({"iri": "urn:other", "id": 1})).assert_problem(409, "graph-id-conflict");
    register(json!({"iri": "urn:other", "id": 0})).assert_problem(409, "graph-id-conflict");
    register(json!({"iri": "urn:other", "id": -1})).assert_status(400);

    server
        .delete("/store?graph=urn:explicit:4")
        .send()
        .assert_success();
    let automatic = |iri| register(json!({"iri": iri})).assert_success().json()["id"].clone();
    assert_eq!(
        [automatic("urn:a"), automatic("urn:b"), automatic("urn:a")],
        [3, 5, 3]
    );
}

#[test]
fn a_staged_partition_is_renumbered_if_its_graphs_change_before_it_is_published() {
    let database = Database::new();
    let server = unmaintained(&database);
    server.load("<urn:a> { <urn:s> <urn:p> 1 } <urn:b> { <urn:s> <urn:p> 2 }");
    let mut rival = database.session();
    rival.sql("BEGIN; SELECT quadrille.add_graph('urn:a'), quadrille.add_graph('urn:b')");

    std::thread::scope(|scope| {
        scope.spawn(|| {
            let quads =
                ["urn:a", "urn:b", "urn:c"].map(|graph| in_graph(graph, &triples("a", 0..20)));
            server
                .post("/store")
                .body("application/n-quads", quads.concat())
                .send()
                .assert_success();
        });
        wait_for(
            &database,
            "EXISTS (SELECT FROM quadrille.partitions WHERE state = 'staged')",
        );
        // The first two graphs swap their ids, and the id drawn for the third is taken.
        rival.sql(
            "SELECT quadrille.rename_graph(quadrille.iri_id(old), quadrille.iri_id(new))
             FROM (VALUES ('urn:a', 'urn:s'), ('urn:b', 'urn:a'), ('urn:s', 'urn:b')) AS steps (old, new);
             SELECT quadrille.add_graph(3, 'urn:explicit'); COMMIT",
        );
    });
    assert_eq!(
        database.sql(
            "SELECT graph, graph_id, count(*) FROM quadrille.statements GROUP BY 1, 2 ORDER BY 1"
        ),
        [
            ["urn:a", "2", "21"],
            ["urn:b", "1", "21"],
            ["urn:c", "4", "20"]
        ]
    );
    assert_sound(&database);
}

#[test]
fn conditions_are_checked_against_the_version() {
    let server = Server::start();
    let put = |header: &str, value: &str| {
        let request = server.put("/store?graph=urn:g").header(header, value);
        request.body("text/turtle", "<urn:s> <urn:p> 1 .").send()
    };
    let etag = || {
        server
            .get("/store?graph=urn:g")
            .send()
            .header("etag")
            .unwrap()
            .to_owned()
    };
    put("if-match", "*").assert_status(412);
    put("if-none-match", "*").assert_status(201);
    put("if-none-match", "*").assert_status(412);

    let first = etag();
    post_graph(&server, "urn:g", "<urn:s> <urn:p> 1 .");
    assert_eq!(etag(), first, "nothing changed");
    server.update("INSERT DATA { GRAPH <urn:g> { <urn:s> <urn:p> 2 } }");
    put("if-match", &first).assert_status(412);
    server
        .delete("/store?graph=urn:g")
        .header("if-match", &first)
        .send()
        .assert_status(412);
    put("if-match", &etag()).assert_success();
}

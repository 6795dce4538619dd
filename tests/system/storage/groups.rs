//! Groups and virtual graphs follow every kind of write.

use serde_json::{Value, json};

use super::*;

#[track_caller]
fn members(server: &Server, group: &str) -> Value {
    let response = server.get("/groups").param("group", group).send();
    response.assert_status(200).json()["members"].clone()
}

#[test]
fn a_group_is_made_changed_and_dropped() {
    let server = Server::start();
    let group =
        json!({"iri": "urn:group", "members": ["urn:b", "urn:a", "urn:b"], "comment": "c\u{0}"});
    server
        .post("/groups")
        .json(group.clone())
        .send()
        .assert_status(201);
    server
        .post("/groups")
        .json(group)
        .send()
        .assert_problem(409, "group-exists");
    server
        .post("/groups?quiet")
        .json(json!({"iri": "urn:group"}))
        .send()
        .assert_success();
    assert_eq!(members(&server, "urn:group"), json!(["urn:a", "urn:b"]));

    let path = "/groups?group=urn:group";
    let etag = server.get(path).send().header("etag").unwrap().to_owned();
    let patch = json!({"add": ["urn:a", "urn:c"], "remove": ["urn:b", "urn:never"]});
    server
        .patch(path)
        .header("if-match", &etag)
        .json(patch.clone())
        .send()
        .assert_success();
    server
        .patch(path)
        .header("if-match", &etag)
        .json(patch.clone())
        .send()
        .assert_status(412);
    assert_eq!(members(&server, "urn:group"), json!(["urn:a", "urn:c"]));
    assert_eq!(server.get(path).send().json()["comment"], "c\u{0}");

    server
        .put(path)
        .json(json!({"iri": "urn:group", "members": ["urn:z"]}))
        .send()
        .assert_success();
    assert_eq!(members(&server, "urn:group"), json!(["urn:z"]));
    assert_eq!(server.get(path).send().json()["comment"], Value::Null);

    server.delete(path).send().assert_success();
    server
        .delete(path)
        .send()
        .assert_problem(404, "group-not-found");
    server
        .patch(path)
        .json(patch)
        .send()
        .assert_problem(404, "group-not-found");
    server
        .delete(&format!("{path}&quiet"))
        .send()
        .assert_success();
    assert_sound(server.database());
}

#[test]
fn bad_definitions_are_refused_whole() {
    let server = Server::start();
    for (group, code) in [
        (
            json!({"iri": "urn:g", "member_pattern": "("}),
            "invalid-member-pattern",
        ),
        (
            json!({"iri": "urn:g", "members": ["not an IRI"]}),
            "invalid-iri",
        ),
        (
            json!({"iri": "urn:g", "members": ["urn:quadrille:named"]}),
            "set-not-writable",
        ),
        (
            json!({"iri": "urn:quadrille:group:urn:g"}),
            "set-not-writable",
        ),
    ] {
        server
            .post("/groups")
            .json(group)
            .send()
            .assert_problem(400, code);
    }
    assert_eq!(server.get("/groups").send().json()["groups"], json!([]));
}

#[test]
fn a_pattern_follows_graphs_as_they_come_and_go() {
    let database = Database::new();
    let server = unmaintained(&database);
    let path = "/groups?group=urn:group";
    server.put_graph("urn:in:before", "");
    let group = json!({"iri": "urn:group", "members": ["urn:in:listed"], "member_pattern": ":in:"});
    server.post("/groups").json(group).send().assert_status(201);
    let etag = || server.get(path).send().header("etag").unwrap().to_owned();
    let first = etag();

    server.put_graph("urn:in:large", &triples("a", 0..50));
    server.put_graph("urn:in:listed", "");
    server.update(
        "INSERT DATA { GRAPH <urn:out> { <urn:s> <urn:p> 1 } }; MOVE <urn:out> TO <urn:in:moved>",
    );
    database.sql("SELECT quadrille.add_graph('urn:in:sql')");
    assert_eq!(
        members(&server, "urn:group"),
        json!([
            "urn:in:before",
            "urn:in:large",
            "urn:in:listed",
            "urn:in:moved",
            "urn:in:sql"
        ])
    );
    assert_ne!(etag(), first);
    let removal = server.patch(path).json(json!({"remove": ["urn:in:large"]}));
    removal.send().assert_problem(409, "member-by-pattern");

    server.update(
        "DROP GRAPH <urn:in:listed>; DROP GRAPH <urn:in:large>; MOVE <urn:in:moved> TO <urn:out>",
    );
    assert_eq!(
        members(&server, "urn:group"),
        json!(["urn:in:before", "urn:in:listed", "urn:in:sql"])
    );
    server
        .patch(path)
        .json(json!({"member_pattern": "out$"}))
        .send()
        .assert_success();
    assert_eq!(
        members(&server, "urn:group"),
        json!(["urn:in:listed", "urn:out"])
    );
    server
        .patch(path)
        .json(json!({"member_pattern": null}))
        .send()
        .assert_success();
    assert_eq!(members(&server, "urn:group"), json!(["urn:in:listed"]));
    assert_sound(&database);
}

#[test]
fn a_new_pattern_waits_for_a_graph_that_is_being_made() {
    let server = Server::start();
    let mut maker = server.database().session();
    maker.sql("BEGIN; SELECT quadrille.add_graph('urn:in:slow')");
    std::thread::scope(|scope| {
        let group = json!({"iri": "urn:group", "member_pattern": ":in:"});
        scope.spawn(|| server.post("/groups").json(group).send().assert_status(201));
        wait_for(
            server.database(),
            "EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory')",
        );
        // Its wait does not shut other writers out.
        server.put_graph("urn:in:quick", "");
        maker.sql("COMMIT");
    });
    assert_eq!(
        members(&server, "urn:group"),
        json!(["urn:in:quick", "urn:in:slow"])
    );
}

#[test]
fn members_are_paged_in_order_however_long_their_iris() {
    let server = Server::start();
    let iris: Vec<_> = (0..5)
        .map(|n| format!("urn:{}:{n}", "x".repeat(300)))
        .collect();
    let reversed: Vec<_> = iris.iter().rev().collect();
    server
        .post("/groups")
        .json(json!({"iri": "urn:group", "members": reversed}))
        .send()
        .assert_status(201);
    let (mut seen, mut after) = (Vec::new(), None);
    loop {
        let mut request = server.get("/groups?group=urn:group&limit=2");
        if let Some(Value::String(after)) = &after {
            request = request.param("after", after);
        }
        let page = request.send().json();
        seen.extend(page["members"].as_array().unwrap().clone());
        if page["next"].is_null() {
            break;
        }
        after = Some(page["next"].clone());
    }
    assert_eq!(seen, iris);
}

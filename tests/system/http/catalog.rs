//! `/graphs`, `/groups`, `/virtual-graphs` and `/diff`.

use quadrille_harness::Server;
use serde_json::{Value, json};

const GROUP: &str = "/groups?group=urn:group";

/// Follows `next` in pages of two, and gathers the items under `key`, or their IRIs.
fn all_pages(server: &Server, path: &str, key: &str) -> Vec<String> {
    let (mut iris, mut after) = (Vec::new(), String::new());
    loop {
        let page = server
            .get(path)
            .param("limit", "2")
            .param("after", &after)
            .send()
            .assert_success()
            .json();
        let items = page[key].as_array().unwrap();
        assert!(items.len() <= 2);
        iris.extend(
            items
                .iter()
                .map(|item| item.get("iri").unwrap_or(item).as_str().unwrap().to_owned()),
        );
        match page["next"].as_str() {
            Some(next) => after = next.to_owned(),
            None => return iris,
        }
    }
}

fn members(server: &Server) -> Vec<String> {
    let mut members = all_pages(server, GROUP, "members");
    members.sort();
    members
}

#[test]
fn graphs_are_registered_listed_and_narrowed() {
    let server = Server::start();
    let register = |entry: Value| server.post("/graphs").json(entry).send();
    let entry = register(json!({"iri": "urn:a:1", "id": 70}))
        .assert_success()
        .json();
    assert_eq!(
        (&entry["id"], &entry["iri"], &entry["triples"]),
        (&json!(70), &json!("urn:a:1"), &json!(0))
    );
    assert_eq!(
        register(json!({"iri": "urn:a:1", "id": 70}))
            .assert_success()
            .json(),
        entry
    );
    assert_eq!(
        register(json!({"iri": "urn:a:1"})).assert_success().json(),
        entry
    );
    register(json!({"iri": "urn:a:1", "id": 71})).assert_status(409);
    register(json!({"iri": "urn:a:2", "id": 70})).assert_status(409);
    register(json!({"iri": "urn:a:2", "id": -1})).assert_status(400);
    register(json!({"iri": "relative"})).assert_problem(400, "invalid-iri");
    register(json!({"uri": "urn:a:2"})).assert_problem(400, "invalid-json");

    server.load(
        "@prefix bd: <http://www.bigdata.com/rdf#> .
        <urn:a:2> { <urn:v:1> bd:virtualGraph <urn:b>, <urn:a:1> }
        <urn:a:3> { <urn:v:2> bd:virtualGraph <urn:b> }
        <urn:b> { <urn:v:3> bd:virtualGraph <urn:b> }",
    );
    assert_eq!(
        all_pages(&server, "/graphs", "graphs"),
        ["urn:a:1", "urn:a:2", "urn:a:3", "urn:b"]
    );
    assert_eq!(
        all_pages(&server, "/graphs?prefix=urn:a", "graphs").len(),
        3
    );
    assert_eq!(
        all_pages(&server, "/graphs?contains=A:", "graphs"),
        ["urn:a:1", "urn:a:2", "urn:a:3"]
    );
    assert_eq!(
        all_pages(&server, "/graphs?prefix=urn:a&contains=2", "graphs"),
        ["urn:a:2"]
    );
    assert!(all_pages(&server, "/graphs?id=70&contains=b", "graphs").is_empty());
    assert_eq!(all_pages(&server, "/graphs?id=70", "graphs"), ["urn:a:1"]);
    assert_eq!(
        server.get("/graphs?graph=urn:a:2").send().json()["graphs"][0]["triples"],
        2
    );
    assert_eq!(
        all_pages(&server, "/virtual-graphs", "virtual_graphs").len(),
        3
    );
    server
        .get("/graphs?limit=0")
        .send()
        .assert_problem(400, "invalid-parameter");
    server
        .get("/graphs?prefx=urn:a")
        .send()
        .assert_problem(400, "unknown-parameter");
}

#[test]
fn a_group_is_made_changed_replaced_and_dropped() {
    let server = Server::start();
    server.put_graph("urn:matched", "<urn:s> <urn:p> 1 .");
    let group =
        json!({"iri": "urn:group", "members": ["urn:a", "urn:b", "urn:c"], "comment": "three"});
    let patch = |change: Value| server.patch(GROUP).json(change).send();
    patch(json!({"add": ["urn:a"]})).assert_problem(404, "group-not-found");
    let made = server
        .post("/groups")
        .json(group.clone())
        .send()
        .assert_status(201);
    assert_eq!(
        made.header("location"),
        Some(&*server.url("/groups?group=urn%3Agroup"))
    );
    server
        .post("/groups")
        .json(group.clone())
        .send()
        .assert_status(409);
    server
        .post("/groups?quiet")
        .json(json!({"iri": "urn:group"}))
        .send()
        .assert_success();
    assert_eq!(members(&server), ["urn:a", "urn:b", "urn:c"]);

    patch(json!({"add": ["urn:a", "urn:d"], "remove": ["urn:b", "urn:absent"], "member_pattern": "match"})).assert_success();
    assert_eq!(members(&server), ["urn:a", "urn:c", "urn:d", "urn:matched"]);
    assert_eq!(server.get(GROUP).send().json()["comment"], "three");
    patch(json!({"remove": ["urn:matched"]})).assert_status(409);
    patch(json!({"member_pattern": "("})).assert_status(400);
    patch(json!({"members": []})).assert_problem(400, "invalid-json");
    patch(json!({"member_pattern": null, "comment": null})).assert_success();
    assert_eq!(members(&server), ["urn:a", "urn:c", "urn:d"]);
    assert!(server.get(GROUP).send().json()["comment"].is_null());

    server
        .put(GROUP)
        .json(json!({"members": ["urn:z"]}))
        .send()
        .assert_status(204);
    assert_eq!(members(&server), ["urn:z"]);
    server
        .put("/groups?group=urn:other")
        .json(group)
        .send()
        .assert_status(400);
    for name in ["urn:other", "urn:third"] {
        server
            .put("/groups")
            .param("group", name)
            .json(json!({}))
            .send()
            .assert_status(201);
    }
    assert_eq!(
        all_pages(&server, "/groups", "groups"),
        ["urn:group", "urn:other", "urn:third"]
    );

    server.delete(GROUP).send().assert_status(204);
    server
        .get(GROUP)
        .send()
        .assert_problem(404, "group-not-found");
    server
        .delete(GROUP)
        .send()
        .assert_problem(404, "group-not-found");
    server
        .delete(GROUP)
        .param("quiet", "")
        .send()
        .assert_status(204);
}

#[test]
fn conditions_guard_a_group() {
    let server = Server::start();
    let make = || {
        server
            .put(GROUP)
            .header("if-none-match", "*")
            .json(json!({}))
            .send()
    };
    let made = make().assert_status(201);
    make().assert_status(412);
    let first = made.header("etag").unwrap();
    server
        .get(GROUP)
        .header("if-none-match", first)
        .send()
        .assert_status(304);
    let changed = server
        .patch(GROUP)
        .header("if-match", first)
        .json(json!({"add": ["urn:a"]}))
        .send()
        .assert_success();
    for method in ["PUT", "PATCH", "DELETE"] {
        server
            .request(method, GROUP)
            .header("if-match", first)
            .json(json!({}))
            .send()
            .assert_status(412);
    }
    server
        .delete(GROUP)
        .header("if-match", changed.header("etag").unwrap())
        .send()
        .assert_status(204);
}

#[test]
fn a_diff_is_counts_a_listing_or_an_update() {
    let server = Server::start();
    server.put_graph(
        "urn:old",
        "<urn:s> <urn:p> 'kept', 'gone', [ <urn:q> 'same' ] .",
    );
    server.put_graph(
        "urn:new",
        "<urn:s> <urn:p> 'kept', 'new', 'newer', [ <urn:q> 'same' ] .",
    );
    let diff = || server.get("/diff?from=urn:old&to=urn:new");
    assert_eq!(diff().send().json(), json!({"added": 2, "removed": 1}));
    let first = diff().param("limit", "2").send().json();
    let last = diff()
        .param("limit", "2")
        .param("after", first["next"].as_str().unwrap())
        .send()
        .json();
    assert!(last["next"].is_null());
    let changes = [first, last]
        .map(|page| page["changes"].as_array().unwrap().clone())
        .concat();
    let mut changes: Vec<_> = changes
        .iter()
        .map(|it| format!("{} {}", it["change"], it["object"]["value"]).replace('"', ""))
        .collect();
    changes.sort();
    assert_eq!(changes, ["added new", "added newer", "removed gone"]);

    let update = diff()
        .accept("application/sparql-update")
        .send()
        .assert_success();
    assert_eq!(
        update.header("content-type"),
        Some("application/sparql-update")
    );
    server.update(&update.text());
    assert_eq!(diff().send().json(), json!({"added": 0, "removed": 0}));
    server
        .get("/diff?from=urn:old&to=urn:absent")
        .send()
        .assert_problem(404, "graph-not-found");
    server
        .get("/diff?from=urn:old")
        .send()
        .assert_problem(400, "missing-parameter");
}

//! Listing graphs, and exporting graphs and sets.

use quadrille_harness::{Database, Server};

use super::{PREFIX, depots, set_group};

/// Follows `next` through pages of two.
fn list(server: &Server, prefix: &str) -> Vec<String> {
    let (mut names, mut after) = (Vec::new(), None::<String>);
    loop {
        let mut request = server
            .get("/graphs")
            .param("limit", "2")
            .param("prefix", prefix);
        if let Some(after) = &after {
            request = request.param("after", after);
        }
        let page = request.send().assert_success().json();
        for graph in page["graphs"].as_array().unwrap() {
            let iri = graph["iri"].as_str().unwrap();
            names.push(if iri.starts_with("_:") { "_" } else { iri }.replace("http://e/", ""));
        }
        after = page["next"].as_str().map(String::from);
        if after.is_none() {
            return names;
        }
    }
}

#[test]
fn pages_hold_each_readable_graph_once_in_order() {
    let database = Database::new();
    let server = database.serve();
    // IRIs that differ only beyond what the index holds.
    let [long1, long2, long3] = [1, 2, 3].map(|n| format!("{}{n}", "l".repeat(300)));
    let names = ["B", "a1", "a2", "a3", "b", &long1, &long2, &long3];
    let iris = names.iter().rev().map(|name| format!(":{name}"));
    let graphs = iris.chain(["_:x", "_:y", "_:z"].map(String::from));
    let graphs: String = graphs
        .map(|graph| format!("{graph} {{ :s :p 1 }}\n"))
        .collect();
    server.load(&format!("{PREFIX}{graphs} :s :p 1 ."));

    assert_eq!(list(&server, ""), [&names[..], &["_"; 3]].concat());
    assert_eq!(list(&server, "http://e/a"), ["a1", "a2", "a3"]);
    assert_eq!(
        list(&server, &format!("http://e/{long2}")),
        [long2.as_str()]
    );

    set_group(&database, "mine", &["a2", "B", "gone"]);
    let rights = "[access.anonymous]
        read = ['urn:quadrille:group:http://e/mine', 'urn:quadrille:prefix:http://e/a', 'http://e/b']";
    let restricted = database.server().config(rights).start();
    assert_eq!(list(&restricted, ""), ["B", "a1", "a2", "a3", "b"]);
    assert_eq!(list(&restricted, "http://e/b"), ["b"]);
}

#[test]
fn a_set_is_exported_as_its_merge() {
    let [server, _] = depots();
    let subjects = |iri: &str| {
        let lines = server.get("/store").param("graph", iri).send().statements();
        Vec::from_iter(
            lines
                .iter()
                .map(|line| line[10..line.find('>').unwrap()].to_owned()),
        )
        .join(" ")
    };
    assert_eq!(subjects("http://e/north"), "both north");
    assert_eq!(subjects("http://e/group"), "both north south");
    assert_eq!(
        subjects("urn:quadrille:virtual:http://e/virtual"),
        "both north south"
    );
    assert_eq!(subjects("urn:quadrille:prefix:http://e/w"), "west");
    assert_eq!(subjects("urn:quadrille:prefix:http://f/"), "");
    assert_eq!(subjects("urn:quadrille:default"), "pin");
    assert_eq!(server.dump().len(), 8);

    let page = server.get("/virtual-graphs").send().json();
    assert_eq!(
        page["virtual_graphs"],
        serde_json::json!([{ "iri": "http://e/virtual" }])
    );
}

#[test]
fn an_export_keeps_a_subjects_statements_together() {
    let server = Server::start();
    let triples = (0..3000).map(|n| format!("<urn:s{}> <urn:p{}> 'o{n}' .\n", n % 100, n % 7));
    server.put_graph("urn:g", &triples.collect::<String>());
    let request = server.get("/store").param("graph", "urn:g");
    let text = request.accept("application/n-triples").send().text();
    let mut subjects: Vec<_> = text.lines().map(|line| line.split(' ').next()).collect();
    assert_eq!(subjects.len(), 3000);
    subjects.dedup();
    assert_eq!(subjects.len(), 100);
}

//! A restricted caller gets exactly the responses of a store that holds only their graphs.

use quadrille_harness::{Request, Response, Server};
use rand::prelude::*;
use serde_json::{Value, json};

/// Some are near misses of each other, which suggestions must not reveal. The last never exists.
const GRAPHS: [&str; 7] = [
    "http://t/a/1",
    "http://t/a/2",
    "http://t/b",
    "http://t/b/",
    "https://t/b",
    "http://t/c#",
    "http://t/c",
];
const SETS: [&str; 7] = [
    "urn:group",
    "urn:virtual",
    "urn:quadrille:group:urn:group",
    "urn:quadrille:virtual:urn:virtual",
    "urn:quadrille:prefix:http://t/b",
    "urn:quadrille:named",
    "urn:quadrille:all",
];
const UNNAMED: &str = "urn:quadrille:default";

/// One random store, served twice: whole, and with the readable graphs only.
struct Stores {
    whole: Server,
    reduced: Server,
    readable: Vec<&'static str>,
}

impl Stores {
    fn new(seed: u64) -> Self {
        let random = &mut StdRng::seed_from_u64(seed);
        let mut readable: Vec<_> = GRAPHS[..6].choose_multiple(random, 3).copied().collect();
        if seed.is_multiple_of(2) {
            readable.push(UNNAMED);
        }
        // The reader of the reduced store is no admin either, but may read everything in it.
        let start = |read: &[&str]| {
            let users = format!(
                "[access.users.root]\ntokens = ['root']\nadmin = true\n[access.anonymous]\nread = {read:?}"
            );
            Server::builder()
                .config(&users)
                .args(&["--base-url", "http://t/"])
                .start()
        };
        let stores = Self {
            whole: start(&readable),
            reduced: start(&["urn:quadrille:all"]),
            readable,
        };
        for (number, graph) in GRAPHS[..6].iter().chain(&[UNNAMED]).enumerate() {
            let mut turtle = format!(
                "@prefix p{number}: <http://t/ns{number}#> . p{number}:s <urn:p> {number} ."
            );
            for _ in 0..4 {
                turtle += &format!(
                    "<urn:n{}> <urn:p> <urn:n{}> .",
                    random.random_range(0..4),
                    random.random_range(0..4)
                );
            }
            for name in ["urn:virtual", &format!("urn:virtual{number}")] {
                turtle += &format!(
                    "<{name}> <http://www.bigdata.com/rdf#virtualGraph> <{}> .",
                    GRAPHS.choose(random).unwrap()
                );
            }
            let path = if *graph == UNNAMED {
                "/store?default".to_owned()
            } else {
                format!("/store?graph={}", graph.replace('#', "%23"))
            };
            for server in stores.holding(graph) {
                server
                    .put(&path)
                    .body("text/turtle", turtle.clone())
                    .bearer_auth("root")
                    .send()
                    .assert_success();
            }
        }
        let members: Vec<_> = GRAPHS[..6].choose_multiple(random, 3).collect();
        let visible: Vec<_> = members
            .iter()
            .filter(|member| stores.readable.contains(member))
            .collect();
        for (server, members) in [
            (&stores.whole, json!(members)),
            (&stores.reduced, json!(visible)),
        ] {
            let group = json!({"iri": "urn:group", "members": members, "member_pattern": "/a/"});
            server
                .post("/groups")
                .json(group)
                .bearer_auth("root")
                .send()
                .assert_success();
        }
        stores
    }

    fn holding(&self, graph: &str) -> impl Iterator<Item = &Server> {
        [&self.whole]
            .into_iter()
            .chain(self.readable.contains(&graph).then_some(&self.reduced))
    }

    #[track_caller]
    fn compare(&self, what: &str, request: impl Fn(&Server) -> Request) {
        let [whole, reduced] =
            [&self.whole, &self.reduced].map(|server| essence(&request(server).send()));
        assert!(whole.0 < 500, "{what}: {whole:?}");
        assert_eq!(whole, reduced, "{what}, reading {:?}", self.readable);
    }
}

/// A response without ids, times and unspecified order.
fn essence(response: &Response) -> (u16, Vec<String>, Vec<String>) {
    let warnings = response
        .headers
        .get_all("quadrille-warning")
        .iter()
        .map(|it| it.to_str().unwrap().to_owned());
    let text = match serde_json::from_slice(&response.body) {
        Ok(json) => without_ids(json).to_string(),
        Err(_) => response.text(),
    };
    let mut words: Vec<_> = match response.header("content-type") {
        Some("text/turtle; charset=utf-8") => text
            .split_whitespace()
            .filter(|word| word.ends_with(':'))
            .map(str::to_owned)
            .chain(response.statements())
            .collect(),
        _ => text.lines().map(str::to_owned).collect(),
    };
    words.sort();
    (response.status, warnings.collect(), words)
}

/// The parts of an explanation that name partitions and hold ids.
const COMPILED: [&str; 5] = ["reads", "graph_clauses", "steps", "sql", "parameters"];

fn without_ids(json: Value) -> Value {
    let is_kept =
        |key: &str| !["id", "modified", "milliseconds"].contains(&key) && !COMPILED.contains(&key);
    match json {
        Value::Object(members) => members
            .into_iter()
            .filter(|(key, _)| is_kept(key))
            .map(|(key, it)| (key, without_ids(it)))
            .collect(),
        Value::Array(items) => items.into_iter().map(without_ids).collect(),
        other => other,
    }
}

fn random_query(random: &mut StdRng) -> String {
    let name = |random: &mut StdRng| *GRAPHS.iter().chain(&SETS).choose(random).unwrap();
    let clause = |random: &mut StdRng| match random.random_range(0..8) {
        0 => format!(
            "FROM {}VIRTUAL GRAPH <urn:virtual> ",
            ["", "NAMED "].choose(random).unwrap()
        ),
        1 => format!("NOT FROM <{}> ", name(random)),
        2..5 => format!("FROM NAMED <{}> ", name(random)),
        _ => format!("FROM <{}> ", name(random)),
    };
    let dataset: String = (0..random.random_range(0..3))
        .map(|_| clause(random))
        .collect();
    match random.random_range(0..8) {
        0 => format!("SELECT * {dataset} {{ ?s ?p ?o }}"),
        1 => format!("SELECT * {dataset} {{ GRAPH ?g {{}} }}"),
        2 => format!(
            "SELECT * {dataset} {{ GRAPH <{}> {{ ?s ?p ?o }} }}",
            name(random)
        ),
        3 => format!(
            "SELECT ?g (COUNT(*) AS ?n) {dataset} {{ GRAPH ?g {{ ?s ?p ?o }} }} GROUP BY ?g"
        ),
        4 => format!("SELECT * {dataset} {{ ?s <urn:p>* ?o }}"),
        5 => format!("SELECT (COUNT(*) AS ?n) {dataset} {{ ?s ?p ?o }}"),
        6 => format!("DESCRIBE <urn:n1> <urn:virtual> {dataset}"),
        _ => format!(
            "SELECT * {dataset} {{ ?s ?p ?o FILTER NOT EXISTS {{ GRAPH ?g {{ ?o ?p ?s }} }} }}"
        ),
    }
}

#[test]
fn every_route_answers_as_if_unreadable_graphs_did_not_exist() {
    for seed in 0..3 {
        let stores = Stores::new(seed);
        for path in [
            "/sparql",
            "/sparql/status",
            "/status",
            "/metrics",
            "/store",
            "/store?default",
            "/graphs",
            "/graphs?prefix=http://t/b",
            "/graphs?limit=2",
            "/graphs?id=0",
            "/groups",
            "/groups?group=urn:group",
            "/virtual-graphs",
            "/prefixes",
        ] {
            stores.compare(path, |server| server.get(path));
        }
        for name in GRAPHS.iter().chain(&SETS) {
            stores.compare(name, |server| server.get("/store").param("graph", name));
            stores.compare(name, |server| {
                server.request("HEAD", "/store").param("graph", name)
            });
            stores.compare(name, |server| {
                server
                    .get("/store")
                    .param("graph", name)
                    .header("if-none-match", "*")
            });
            stores.compare(name, |server| server.get("/graphs").param("graph", name));
            stores.compare(name, |server| {
                server
                    .get("/diff")
                    .param("from", stores.readable[0])
                    .param("to", name)
            });
            let update = format!("DELETE {{ ?s ?p ?o }} USING <{name}> WHERE {{ ?s ?p ?o }}");
            stores.compare(&update, |server| {
                server.update_request(&update).param("explain", "")
            });
        }
        for number in 0..7 {
            let query = format!("ASK {{ p{number}:s ?p ?o }}");
            stores.compare(&query, |server| server.query_request(&query));
            let query = format!("CONSTRUCT {{ <http://t/ns{number}#s> <urn:p> 1 }} {{}}");
            stores.compare(&query, |server| server.query_request(&query));
        }
        let random = &mut StdRng::seed_from_u64(seed);
        for _ in 0..60 {
            let query = random_query(random);
            stores.compare(&query, |server| {
                server
                    .query_request(&query)
                    .accept("text/tab-separated-values")
            });
            stores.compare(&query, |server| {
                server.query_request(&query).param("explain", "analyze")
            });
        }
    }
}

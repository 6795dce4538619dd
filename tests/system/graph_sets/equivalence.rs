//! After random writes and changes of membership, a query over a set has the answer of the same
//! query with one clause per member. The members come from a model that the test keeps.

use std::collections::BTreeSet;

use quadrille_harness::{Database, Server};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::{PREFIX, send, set_group};

const GRAPHS: [&str; 7] = ["a1", "a2", "a3", "b1", "b2", "b3", "c1"];
const MEMBER: &str = "<http://www.bigdata.com/rdf#virtualGraph>";

type Names = BTreeSet<&'static str>;

#[derive(Default)]
struct Model {
    existing: Names,
    group: Names,
    /// The graph that holds a declaration of `:virtual`, and the member that it declares.
    declarations: BTreeSet<(&'static str, &'static str)>,
}

impl Model {
    fn change(&mut self, random: &mut StdRng, server: &Server) {
        let [graph, other] = [(); 2].map(|()| *GRAPHS.choose(random).unwrap());
        let update = |text: String| _ = server.update(&format!("{PREFIX}{text}"));
        // Enough triples may get a partition of their own.
        let mut triples = |most| -> String {
            let mut triple = |_| {
                format!(
                    ":n{} :p :n{} . ",
                    random.random_range(0..6),
                    random.random_range(0..6)
                )
            };
            (0..most).map(&mut triple).collect()
        };
        let (few, many) = (triples(3), triples(25));
        match random.random_range(0..12) {
            0..=2 => {
                update(format!("INSERT DATA {{ GRAPH :{graph} {{ {few} }} }}"));
                self.existing.insert(graph);
            }
            3 => {
                server.put_graph(&format!("http://e/{graph}"), &format!("{PREFIX}{many}"));
                self.forget(graph);
                self.existing.insert(graph);
            }
            4 => {
                update(format!("DROP SILENT GRAPH :{graph}"));
                self.forget(graph);
            }
            5 if graph != other && self.existing.contains(graph) => {
                update(format!("MOVE :{graph} TO :{other}"));
                self.forget(other);
                let moved = self
                    .declarations
                    .iter()
                    .filter(|(source, _)| *source == graph);
                let moved: Vec<_> = moved.map(|&(_, member)| (other, member)).collect();
                self.forget(graph);
                self.declarations.extend(moved);
                self.existing.insert(other);
            }
            5..=7 => {
                update(format!(
                    "INSERT DATA {{ GRAPH :{graph} {{ :virtual {MEMBER} :{other} }} }}"
                ));
                self.existing.insert(graph);
                self.declarations.insert((graph, other));
            }
            8 => {
                update(format!(
                    "DELETE WHERE {{ GRAPH ?g {{ :virtual {MEMBER} :{other} }} }}"
                ));
                self.declarations.retain(|&(_, member)| member != other);
            }
            _ if self.group.insert(graph) => set_group(server.database(), "group", &[graph]),
            _ => {
                let change = serde_json::json!({ "remove": [format!("http://e/{graph}")] });
                let request = server.patch("/groups").param("group", "http://e/group");
                request.json(change).send().assert_success();
                self.group.remove(graph);
            }
        }
    }

    fn forget(&mut self, graph: &str) {
        self.existing.remove(graph);
        self.declarations.retain(|&(source, _)| source != graph);
    }

    /// Each set's IRI and its members.
    fn sets(&self) -> Vec<(&'static str, Names)> {
        let existing =
            |test: fn(&str) -> bool| self.existing.iter().copied().filter(|g| test(g)).collect();
        vec![
            ("urn:quadrille:group:http://e/group", self.group.clone()),
            (
                "urn:quadrille:group:http://e/pattern",
                existing(|g| g.ends_with('1')),
            ),
            (
                "urn:quadrille:virtual:http://e/virtual",
                self.declarations.iter().map(|d| d.1).collect(),
            ),
            (
                "urn:quadrille:prefix:http://e/a",
                existing(|g| g.starts_with('a')),
            ),
            ("urn:quadrille:named", self.existing.clone()),
            ("http://e/b2", Names::from(["b2"])),
        ]
    }
}

#[test]
fn a_set_equals_one_clause_per_member() {
    let database = Database::new();
    let servers = [32, 1].map(|listed| {
        let config = format!(
            "[store]\nlisted_set_members = {listed}\n[store.write]\nlarge_load_triples = 10"
        );
        database.server().config(&config).start()
    });
    set_group(&database, "group", &[]);
    database.sql("SELECT quadrille.group_create('http://e/pattern', false, '1$', NULL)");
    let shapes = [
        ("FROM", "SELECT ?s ?o", "{ ?s :p ?o }"),
        (
            "FROM",
            "SELECT ?s (COUNT(?z) AS ?n)",
            "{ ?s :p ?o OPTIONAL { ?o :p ?z } } GROUP BY ?s",
        ),
        ("FROM", "SELECT ?o", "{ :n0 :p+ ?o }"),
        ("FROM NAMED", "SELECT ?g", "{ GRAPH ?g { } }"),
        (
            "FROM NAMED",
            "SELECT ?g ?s ?z",
            "{ GRAPH ?g { ?s :p ?o . ?o :p ?z } }",
        ),
        ("FROM NAMED", "SELECT ?s ?o", "{ GRAPH :a1 { ?s :p ?o } }"),
    ];
    let random = &mut StdRng::seed_from_u64(5);
    let mut model = Model::default();
    let mut answered = 0;
    for step in 0..120 {
        let writer = servers.choose(random).unwrap();
        model.change(random, writer);
        let sets = model.sets();
        for server in &servers {
            let (clause, head, body) = shapes.choose(random).unwrap();
            let (mut by_set, mut members) = (String::new(), Names::new());
            let count = random.random_range(1..=2);
            for (iri, set) in sets.choose_multiple(random, count) {
                by_set += &format!("{clause} <{iri}> ");
                members.extend(set);
            }
            if random.random_bool(0.3) {
                let (iri, set) = sets.choose(random).unwrap();
                by_set += &format!("NOT {clause} <{iri}> ");
                members = &members - set;
            }
            // The unknown graph keeps an empty list from meaning "no dataset".
            let by_member = members
                .iter()
                .chain(&["none"])
                .map(|graph| format!("{clause} :{graph} "));
            let [actual, expected] = [by_set.clone(), by_member.collect()].map(|clauses| {
                let mut rows = send(server, &format!("{head} {clauses} {body}")).rows();
                rows.sort();
                rows
            });
            assert_eq!(
                actual, expected,
                "step {step}: {head} {by_set} {body}, members {members:?}"
            );
            answered += usize::from(!actual.is_empty());
        }
    }
    assert!(answered > 100, "only {answered} queries had solutions");
}

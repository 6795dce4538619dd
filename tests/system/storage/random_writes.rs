//! Random writes of every kind and size, against a model, with maintenance and compaction going on.

use std::collections::{BTreeMap, BTreeSet};

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use super::*;

/// The N-Triples lines of each graph. The unnamed graph is the empty name.
type Model = BTreeMap<&'static str, BTreeSet<String>>;

const GRAPHS: [&str; 6] = ["", "urn:g:1", "urn:g:2", "urn:g:3", "urn:h:4", "urn:h:5"];
const MEMBERSHIP: &str = "<http://www.bigdata.com/rdf#virtualGraph>";

fn random_triples(random: &mut StdRng) -> BTreeSet<String> {
    let size = [1, 5, 20, 70, 150][random.random_range(0..5)];
    let triple = |_| match random.random_range(0..300) {
        n if n % 20 == 0 => format!("<urn:virtual:{}> {MEMBERSHIP} <urn:g:{n}> .\n", n % 3),
        n => triples("a", n..n + 1),
    };
    (0..size).map(triple).collect()
}

fn as_quads(graph: &str, triples: &BTreeSet<String>) -> String {
    let triples: String = triples.iter().map(String::as_str).collect();
    if graph.is_empty() {
        triples
    } else {
        in_graph(graph, &triples)
    }
}

fn in_sparql(graph: &str) -> String {
    if graph.is_empty() {
        "DEFAULT".into()
    } else {
        format!("GRAPH <{graph}>")
    }
}

fn drop_graph(model: &mut Model, graph: &str) {
    model.remove(graph);
    model.entry("").or_default();
}

/// Makes one write to both, and describes it.
fn write(server: &Server, model: &mut Model, random: &mut StdRng) -> String {
    let [graph, other] = [(); 2].map(|()| GRAPHS[random.random_range(0..GRAPHS.len())]);
    let triples = random_triples(random);
    let block = |body: &str| {
        if graph.is_empty() {
            body.to_owned()
        } else {
            format!("GRAPH <{graph}> {{ {body} }}")
        }
    };
    let update = match random.random_range(0..12) {
        kind @ 0..5 => {
            let replace = kind < 3;
            let mut brought = Model::from([(graph, triples)]);
            if kind % 2 == 0 {
                brought
                    .entry(other)
                    .or_default()
                    .extend(random_triples(random));
            }
            let body: String = brought
                .iter()
                .map(|(graph, triples)| as_quads(graph, triples))
                .collect();
            let (mut inserted, mut deleted) = (0, 0);
            for (graph, triples) in brought {
                let stored = model.entry(graph).or_default();
                if replace {
                    deleted += std::mem::take(stored).len();
                }
                inserted += triples
                    .into_iter()
                    .filter(|triple| stored.insert(triple.clone()))
                    .count();
            }
            let request = server.post(if replace { "/store?replace" } else { "/store" });
            let response = request
                .body("application/n-quads", body)
                .send()
                .assert_success();
            assert_eq!(
                changes(&response),
                format!("inserted={inserted}, deleted={deleted}")
            );
            return format!("an upload to {graph:?} and perhaps {other:?}, replace={replace}");
        }
        5 => {
            model.entry(graph).or_default().extend(triples.clone());
            format!("INSERT DATA {{ {} }}", block(&as_quads("", &triples)))
        }
        6 => {
            model
                .entry(graph)
                .and_modify(|stored| stored.retain(|triple| !triples.contains(triple)));
            format!("DELETE DATA {{ {} }}", block(&as_quads("", &triples)))
        }
        7 if random.random() => {
            drop_graph(model, graph);
            format!("DROP SILENT {}", in_sparql(graph))
        }
        7 => {
            model.entry(graph).and_modify(BTreeSet::clear);
            format!("CLEAR SILENT {}", in_sparql(graph))
        }
        8 => {
            model
                .entry(graph)
                .and_modify(|stored| stored.retain(|triple| !triple.contains(MEMBERSHIP)));
            format!(
                "DELETE WHERE {{ {} }}",
                block(&format!("?s {MEMBERSHIP} ?o"))
            )
        }
        kind => {
            let verb = ["ADD", "COPY", "MOVE"][kind - 9];
            if let Some(source) = model.get(graph).filter(|_| graph != other).cloned() {
                let target = model.entry(other).or_default();
                if verb != "ADD" {
                    target.clear();
                }
                target.extend(source);
                if verb == "MOVE" {
                    drop_graph(model, graph);
                }
            }
            format!("{verb} SILENT {} TO {}", in_sparql(graph), in_sparql(other))
        }
    };
    server.update(&update);
    update
}

#[test]
fn the_store_agrees_with_a_model() {
    let database = Database::new();
    let server = maintained(&database);
    database.sql("SELECT quadrille.group_create('urn:group', false, '^urn:g:')");
    let mut random = StdRng::seed_from_u64(7);
    let mut model = Model::from([("", BTreeSet::new())]);
    for step in 0..150 {
        let description = write(&server, &mut model, &mut random);
        let quads: String = model
            .iter()
            .map(|(graph, triples)| as_quads(graph, triples))
            .collect();
        let mut expected: Vec<_> = quads.lines().collect();
        expected.sort_unstable();
        assert_eq!(server.dump(), expected, "step {step}: {description}");
        if step % 25 == 24 {
            let graphs = database.sql("SELECT coalesce(iri, '') FROM quadrille.graphs ORDER BY 1");
            assert_eq!(graphs.concat(), Vec::from_iter(model.keys().copied()));
            database.run(&["compact"]).assert_success();
            assert_sound(&database);
        }
    }
}

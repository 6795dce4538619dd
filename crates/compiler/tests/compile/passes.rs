//! What each rewrite and each pass does to a plan. Review a change with `cargo insta review`.

use crate::library::{around_pass, plan};

macro_rules! rewrites {
    ($($name:ident: $query:literal)*) => {$(
        #[test]
        fn $name() {
            insta::assert_snapshot!(stringify!($name), plan($query), $query);
        }
    )*};
}

macro_rules! passes {
    ($($name:ident: $query:literal)*) => {$(
        #[test]
        fn $name() {
            let [before, after] = around_pass(stringify!($name), $query);
            assert_ne!(before, after);
            insta::assert_snapshot!(stringify!($name), format!("{before}\nbecomes\n\n{after}"), $query);
        }
    )*};
}

rewrites! {
    expand_paths: "SELECT ?x { :emma (:author/^:author|:topic)/:broader+ ?x }"
    best_matches: "SELECT * { (?book ?score) text:query (:title 'emma') } ORDER BY DESC(?score) LIMIT 10"
    search_inputs: "SELECT * { VALUES ?p { :title :name } ?s text:query (?p 'emma' 10) }"
    part_filters: "SELECT * { ?r :topic ?t FILTER(SUBJECT(?t) = :emma) }"
    term_filters: "SELECT ?book { ?book :topic ?t FILTER(?t IN (:manners, :money) && ?book != :emma) }"
}

passes! {
    optional_conditions: "SELECT * { ?book :year ?year; :author ?who OPTIONAL { ?who :born ?born FILTER(?born < 1800 && ?born < ?year) } }"
    anchor_paths: "SELECT * { ?book :topic ?t . ?t :broader* ?broader }"
    semi_joins: "SELECT * { ?book :author ?who FILTER EXISTS { ?who :born ?y } FILTER NOT EXISTS { ?book :topic ?t } }"
    split_anti_joins: "SELECT * { ?book :author ?who MINUS { VALUES (?book ?who) { (:emma UNDEF) (UNDEF :eliot) } } }"
    computed_keys: "SELECT * { ?book :year ?year . ?who :born ?born FILTER(?year - 40 = ?born) }"
    prune: "SELECT DISTINCT ?who { ?book :author ?who BIND(STR(?book) AS ?id) }"
    count_from_catalog: "SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g"
    scan_bounds: "SELECT * { ?who :born ?born FILTER(?born < 1780) }"
    components: "SELECT * { ?book :author ?who . ?who :born ?born . ?topic :broader ?b . ?b :name ?l FILTER(?l > STR(?born)) }"
    string_prefixes: "SELECT * { ?book :title ?title FILTER(STRSTARTS(LCASE(?title), 'emm')) }"
    count_early: "SELECT (SUM(?born - 1800) AS ?sum) { ?who :born ?born }"
    join_cardinalities: "SELECT * { ?x :language ?language; :broader ?y . ?z :language ?language }"
}

#[test]
fn share_templates() {
    let each = |part: &str| String::from_iter((0..12).map(|n| part.replace('N', &n.to_string())));
    let (template, branches) = (
        each(":emma :pN ?vN . "),
        each(" union { :emma :title ?vN }"),
    );
    insta::assert_snapshot!(plan(&format!(
        "CONSTRUCT {{ {template} }} {{ {{}}{branches} }}"
    )));
}

//! Properties of the plans that hold whatever the SQL looks like.

use crate::library::{DefaultGraph, plan, sql};

fn comes_first(plan: &str, first: &str, second: &str) -> bool {
    plan.find(first).unwrap() < plan.find(second).unwrap()
}

#[test]
fn the_order_of_the_text_does_not_change_the_plan() {
    let mut patterns = [
        "?book :title ?title",
        "?book :language :english",
        "?who :name 'Jane Austen'",
        "?book :author ?who",
        "?book :year ?year",
    ];
    let planned = |patterns: &[&str]| plan(&format!("ASK {{ {} }}", patterns.join(" . ")));
    let expected = planned(&patterns);
    for _ in 0..patterns.len() {
        patterns.rotate_left(1);
        assert_eq!(planned(&patterns), expected);
        let reversed: Vec<_> = patterns.into_iter().rev().collect();
        assert_eq!(planned(&reversed), expected);
    }
}

#[test]
fn a_rare_constant_leads_and_a_common_one_follows() {
    let with = |language| {
        plan(&format!(
            "SELECT * {{ ?b :language {language}; :topic/:broader ?t . ?t :broader ?u }}"
        ))
    };
    assert!(comes_first(&with(":basque"), "language", "topic"));
    assert!(comes_first(&with(":english"), "topic", "language"));
}

#[test]
fn an_optional_part_precedes_a_join_that_multiplies_but_never_the_first() {
    let optional = "OPTIONAL { :austen :born ?born }";
    let page = plan(&format!(
        "SELECT * {{ :austen :name ?name . ?b :author :austen {optional} }}"
    ));
    assert!(
        comes_first(&page, "name>", "born>") && comes_first(&page, "born>", "author>"),
        "{page}"
    );
    let drawn = plan(&format!(
        "SELECT * {{ {{ SELECT (BNODE() AS ?node) {{ ?b :author :austen }} }} {optional} }}"
    ));
    assert!(comes_first(&drawn, "draw", "born>"), "{drawn}");
}

#[test]
fn an_expression_meets_each_value_once_where_values_repeat() {
    let with = |pattern, limit| {
        plan(&format!(
            "SELECT * {{ {pattern} FILTER(CONTAINS(STR(?x), 'a')) }} {limit}"
        ))
    };
    for pattern in ["?b :language ?x", "?b ?x ?o", "GRAPH ?g { ?b :topic ?x }"] {
        let plan = with(pattern, "");
        assert!(comes_first(&plan, "filter", "join ?b"), "{plan}");
    }
    for (pattern, limit) in [
        ("?b :title ?x", ""),
        ("?x :language :english", ""),
        ("?b :topic ?x", "LIMIT 10"),
    ] {
        let plan = with(pattern, limit);
        assert!(!plan.contains("distinct"), "{plan}");
    }
}

#[test]
fn a_large_not_exists_is_hashed_and_a_small_one_looked_up() {
    let with = |author| {
        plan(&format!(
            "SELECT * {{ ?b :author {author} FILTER NOT EXISTS {{ ?b :topic [] }} }}"
        ))
    };
    assert!(with("?who").contains("hash minus"));
    assert!(!with(":austen").contains("hash"));
}

#[test]
fn constants_of_one_kind_share_a_statement() {
    let with = |author, year| {
        let query = format!("SELECT * {{ ?b :author {author}; :year ?y FILTER(?y > {year}) }}");
        sql(DefaultGraph::One, &query)
    };
    assert_eq!(with(":austen", 1800), with(":eliot", 1860));
}

#[test]
fn no_text_of_the_user_is_in_the_statement() {
    let query = "SELECT ?secret { ?secret :secret 'secret' FILTER(REGEX(STR(?secret), 'secret')) \
                 VALUES ?other_secret { 'secret'@en 'secret'^^:secret } }";
    assert!(!sql(DefaultGraph::One, query).contains("secret"));
}

#[test]
fn a_statement_grows_in_proportion_to_the_nesting() {
    for call in [
        "REPLACE(#, 'a', ?t)",
        "STRAFTER(#, ?t)",
        "CONCAT(#, ?t)",
        "(# + ?t)",
        "STRLEN(STR(# * ?t))",
        "STRLEN(IF(# < ?t, ?t, 'a'))",
        "IF(#, ?t, 1)",
        "LANG(#)",
    ] {
        let length = |depth| {
            let nested = (0..depth).fold("?t".to_owned(), |inner, _| call.replace('#', &inner));
            let query = format!("SELECT ({nested} AS ?x) {{ :emma :title ?t }}");
            // Without the indentation, which grows with the depth.
            sql(DefaultGraph::One, &query).split_whitespace().count()
        };
        assert!(length(20) < 3 * length(10), "{call}");
    }
}

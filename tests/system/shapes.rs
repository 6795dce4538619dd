//! Queries that differ only in some IRIs share a statement, and nothing else about them is shared.

use quadrille_harness::Server;

const PREFIX: &str = "PREFIX : <http://e/> ";

fn people() -> Server {
    let server = Server::start();
    server.load(&format!(
        "{PREFIX} :ann :age 30 ; :knows :bob ; :likes () . :bob :age 40 ; :knows :bob ; :likes :ann .
         :ann {{ :ann :age 31 . :bob :age 41 }} :bob {{ :bob :age 42 }}"
    ));
    server
}

fn reuses(server: &Server) -> u64 {
    let metrics = server.get("/metrics").send().text();
    let name = "quadrille_cache_hits_total{cache=\"statements\"} ";
    let count = metrics.lines().find_map(|line| line.strip_prefix(name));
    count.unwrap().parse().unwrap()
}

/// Asks the template with each filler in place of `%`, twice over. `%%` takes the filler's second word.
#[track_caller]
fn check(server: &Server, template: &str, cases: &[(&str, &str)]) {
    for (filler, expected) in cases.iter().chain(cases) {
        let (first, second) = filler.split_once(' ').unwrap_or((filler, ""));
        let query = template.replace("%%", second).replace('%', first);
        let rows = server.select_sorted(&format!("{PREFIX}{query}")).concat();
        let short = |term: &String| {
            let value = term.split('^').next().unwrap_or_default();
            value.replace("http://e/", "").replace(['<', '>', '"'], "")
        };
        let actual = Vec::from_iter(rows.iter().map(short)).join(" ");
        assert_eq!(actual, *expected, "{query}");
    }
}

#[test]
fn a_statement_serves_other_resources() {
    let server = people();
    let cases = [
        (":ann", "30"),
        ("<http://e/bob>", "40"),
        (":nobody", ""),
        (":age", ""),
    ];
    check(&server, "SELECT ?age { % :age ?age }", &cases);
    assert!(reuses(&server) > 0);

    server.update(&format!("{PREFIX} INSERT DATA {{ :nobody :age 0 }}"));
    check(&server, "SELECT ?age { % :age ?age }", &[(":nobody", "0")]);
    let invalid = server.query_request("PREFIX : <http://e/> SELECT ?age { no:body :age ?age }");
    invalid.send().assert_status(400);
}

#[test]
fn each_use_of_an_iri_follows_it() {
    let server = people();
    check(
        &server,
        "SELECT ?text { % :age [] FILTER(STRENDS(STR(%), 'b')) BIND('http://e/bob' AS ?text) }",
        &[(":bob", "bob"), (":ann", "")],
    );
    check(
        &server,
        "SELECT ?age { GRAPH % { %% :age ?age } }",
        &[
            (":ann :ann", "31"),
            (":bob :bob", "42"),
            (":ann :bob", "41"),
            (":bob :ann", ""),
        ],
    );
    check(
        &server,
        "SELECT ?age { % :knows %% . %% :age ?age FILTER(% != %%) }",
        &[
            (":ann :bob", "40"),
            (":bob :bob", ""),
            (":bob <http://e/bob>", ""),
        ],
    );
    check(
        &server,
        "SELECT ?a ?b { ?a :likes () . ?b :likes % }",
        &[("rdf:nil", "ann ann"), (":ann", "ann bob")],
    );
    check(
        &server,
        "SELECT ?type { % :age [] BIND(STR(DATATYPE('x'^^%)) AS ?type) }",
        &[(":ann", "ann"), (":bob", "bob")],
    );
}

#[test]
fn parameters_and_prefixes_belong_to_the_shape() {
    let server = people();
    let age = |prefix: &str, parameters: &[(&str, &str)]| {
        let request = server.query_request(&format!("{prefix} SELECT ?age {{ :bob :age ?age }}"));
        let request = (parameters.iter()).fold(request, |it, (name, value)| it.param(name, value));
        request.send().rows().len()
    };
    for _ in 0..2 {
        assert_eq!(age(PREFIX, &[]), 1);
        assert_eq!(age(PREFIX, &[("union-default-graph", "true")]), 3);
        assert_eq!(
            age(PREFIX, &[("default-graph-uri", "urn:quadrille:named")]),
            2
        );
        assert_eq!(age("PREFIX : <http://other/>", &[]), 0);
    }
}

#[test]
fn a_statement_is_not_shared_with_a_caller_of_other_rights() {
    let owner = people();
    let access = "[access.anonymous]\nread = ['http://e/bob']
        [access.users.all]\ntokens = ['secret']\nread = ['urn:quadrille:all']";
    let server = owner.database().server().config(access).start();
    let query = format!("{PREFIX} SELECT ?age {{ GRAPH ?g {{ :bob :age ?age }} }}");
    for _ in 0..2 {
        let trusted = server.query_request(&query).bearer_auth("secret");
        assert_eq!(trusted.send().rows().len(), 2);
        assert_eq!(server.select(&query).len(), 1);
    }
}

//! Metrics, logs, and the description of the routes.

use quadrille_harness::Server;

#[test]
fn a_request_shows_in_its_headers_the_metrics_and_the_slow_query_log() {
    let server = Server::builder()
        .config("[http]\nslow_query_seconds = 1e-9")
        .start();
    let query = "SELECT ?n { VALUES ?n { 1 2 3 } }";
    let response = server
        .query_request(query)
        .header("x-request-id", "trace-17")
        .send()
        .assert_status(200);
    assert_eq!(response.header("x-request-id"), Some("trace-17"));
    for stage in ["parse", "compile", "execute", "total"] {
        assert!(
            response
                .header("server-timing")
                .unwrap()
                .contains(&format!("{stage};dur="))
        );
    }
    assert!(
        server
            .log()
            .lines()
            .any(|line| line.contains("trace-17") && line.contains(query)),
        "{}",
        server.log()
    );

    let refusal = server
        .query_request("SELECT")
        .header("x-request-id", "not \"plain\"")
        .send();
    assert_eq!(refusal.header("x-request-id").unwrap().len(), 16);
    let metrics = server.get("/metrics").send().text();
    for line in [
        r#"quadrille_requests_total{route="/sparql",status="200"} 1"#,
        r#"quadrille_errors_total{code="syntax-error"} 1"#,
        r#"quadrille_stage_seconds_count{stage="execute"} 1"#,
        "quadrille_rows_sent_total 3",
    ] {
        assert!(
            metrics.lines().any(|it| it == line),
            "{line} is not in\n{metrics}"
        );
    }
}

/// A unit test beside the router checks the other direction: that every route is described.
#[test]
fn each_described_path_takes_exactly_the_described_methods() {
    let server = Server::start();
    let description = server.get("/openapi.json").send().json();
    for (path, item) in description["paths"].as_object().unwrap() {
        let operations = item
            .as_object()
            .unwrap()
            .iter()
            .filter(|(_, it)| it.get("responses").is_some());
        let mut described: Vec<_> = operations
            .map(|(method, _)| method.to_uppercase())
            .filter(|it| it != "HEAD")
            .collect();
        let refusal = server
            .request("TRACE", &path.replace(['{', '}'], ""))
            .send()
            .assert_problem(405, "method-not-allowed");
        let mut routed: Vec<_> = refusal
            .header("allow")
            .unwrap()
            .split(',')
            .filter(|it| *it != "HEAD")
            .collect();
        described.sort();
        routed.sort();
        assert_eq!(described, routed, "{path}");
    }
}

#[test]
fn a_failure_of_the_database_reaches_the_log_and_not_the_client() {
    let server = Server::start();
    server
        .database()
        .sql("ALTER TABLE quadrille.graphs RENAME COLUMN triples TO mislaid");
    let response = server.get("/graphs").send().assert_problem(500, "internal");
    assert!(!response.text().contains("triples"));
    let id = response.header("x-request-id").unwrap();
    assert!(
        server
            .log()
            .lines()
            .any(|line| line.contains(id) && line.contains("triples")),
        "{}",
        server.log()
    );
}

#[test]
fn a_browser_can_revalidate_the_workbenchs_files() {
    let server = Server::start();
    let tag = |path| {
        let response = server.get(path).send().assert_status(200);
        response.header("etag").unwrap().to_owned()
    };
    let status = |path, tag: &str, status| {
        server
            .get(path)
            .header("If-None-Match", tag)
            .send()
            .assert_status(status);
    };
    status("/", &tag("/"), 304);
    status("/workbench/icon.svg", &tag("/workbench/icon.svg"), 304);
    status("/workbench/icon.svg", &tag("/"), 200);
    server
        .get("/workbench/package.json")
        .send()
        .assert_problem(404, "not-found");
}

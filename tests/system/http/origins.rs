//! What a web page can and cannot do, and where the server agrees to listen.

use quadrille_harness::{Request, Server};

const INSERT: &str = "INSERT DATA { <urn:s> <urn:p> 1 }";

fn form_post(server: &Server) -> Request {
    server.post("/sparql").form(&[("update", INSERT)])
}

fn preflight(server: &Server, origin: &str) -> Request {
    let request = server.request("OPTIONS", "/store").header("origin", origin);
    request
        .header("access-control-request-method", "PUT")
        .header("access-control-request-headers", "authorization")
}

#[test]
fn by_default_other_origins_can_neither_read_nor_write() {
    let server = Server::start();
    for origin in ["http://page.example", "null", "http://127.0.0.1"] {
        for request in [
            form_post(&server).header("origin", origin),
            server.get("/graphs").header("origin", origin),
            preflight(&server, origin),
        ] {
            let response = request.send().assert_problem(403, "foreign-origin");
            assert_eq!(response.header("access-control-allow-origin"), None);
        }
    }
    form_post(&server)
        .header("sec-fetch-site", "same-site")
        .send()
        .assert_status(403);
    let embedded = || server.get("/graphs").header("sec-fetch-site", "cross-site");
    embedded()
        .header("sec-fetch-mode", "no-cors")
        .send()
        .assert_status(403);
    embedded()
        .header("sec-fetch-mode", "navigate")
        .send()
        .assert_status(200);
    assert!(server.dump().is_empty());
    form_post(&server)
        .header("origin", &server.url(""))
        .send()
        .assert_success();
}

#[test]
fn a_named_origin_may_write_and_a_wildcard_only_read() {
    let server = Server::builder()
        .config("[http]\nallowed_origins = ['https://App.example/', '*']")
        .start();
    let stranger = "https://page.example";
    let read = server
        .query_request("ASK {}")
        .header("origin", stranger)
        .send()
        .assert_status(200);
    assert_eq!(read.header("access-control-allow-origin"), Some("*"));
    assert_eq!(read.header("access-control-allow-credentials"), None);
    for write in [
        form_post(&server),
        server
            .post("/store?default")
            .body("text/plain", "<urn:s> <urn:p> 1 ."),
        server
            .post("/groups")
            .body("text/plain", r#"{"iri": "urn:g"}"#),
    ] {
        write
            .header("origin", stranger)
            .send()
            .assert_problem(403, "foreign-origin");
    }
    assert!(server.dump().is_empty());

    let app = "https://app.example";
    let permission = preflight(&server, app).send().assert_status(204);
    assert!(
        permission
            .header("access-control-allow-methods")
            .unwrap()
            .contains("PUT")
    );
    assert_eq!(
        permission.header("access-control-allow-headers"),
        Some("authorization")
    );
    let write = form_post(&server)
        .header("origin", app)
        .send()
        .assert_success();
    assert_eq!(write.header("access-control-allow-origin"), Some(app));
    assert!(
        write
            .header("access-control-expose-headers")
            .unwrap()
            .contains("Quadrille-Changes")
    );
}

#[test]
fn a_loopback_server_answers_to_its_own_names_only() {
    let server = Server::builder()
        .config("[http]\nallowed_hosts = ['rdf.example']\nbase_url = 'https://data.example'")
        .start();
    for host in [
        "localhost:7878",
        "[::1]:7878",
        "RDF.example",
        "data.example",
    ] {
        server
            .get("/graphs")
            .header("host", host)
            .send()
            .assert_status(200);
    }
    for host in ["rebound.example", "localhost.rebound.example"] {
        server
            .get("/graphs")
            .header("host", host)
            .send()
            .assert_problem(403, "unknown-host");
    }
}

#[test]
fn listening_beyond_loopback_needs_a_choice() {
    let anywhere = Server::builder().args(&["--bind", "0.0.0.0:0"]);
    let refusal = anywhere.clone().try_start().err().unwrap();
    assert!(
        refusal.contains("--read-only") && refusal.contains("--open"),
        "{refusal}"
    );
    assert!(anywhere.args(&["--read-only"]).start().ask("ASK {}"));
}

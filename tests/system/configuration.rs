//! Where settings come from, and what a wrong one is told.

use quadrille_harness::{Cli, Database, Output, Scratch, Server};

/// Runs a command that would succeed, with this configuration file.
fn with_file(database: &Database, toml: &str) -> Output {
    let scratch = Scratch::new();
    database.run(&["graphs", "--config", &scratch.write("quadrille.toml", toml)])
}

#[test]
fn a_flag_beats_a_variable_which_beats_the_file() {
    let database = Database::new();
    let quads = ["file", "variable", "flag"]
        .map(|name| format!("<urn:s> <urn:p> \"{name}\" <urn:{name}> .\n"));
    let load = database.cli(&["load", "-"]).stdin(quads.concat());
    load.run().assert_success();
    let default_graph = |server: quadrille_harness::ServerBuilder| {
        let rows = server.start().select_sorted("SELECT ?o { ?s ?p ?o }");
        rows.concat().concat().replace("\"\"", " ").replace('"', "")
    };

    assert_eq!(default_graph(database.server()), "");
    let file = database.server().config("store.default_graph = 'urn:file'");
    assert_eq!(default_graph(file.clone()), "file");
    let variable = file.env("QUADRILLE_STORE_DEFAULT_GRAPH", "urn:variable");
    assert_eq!(default_graph(variable.clone()), "variable");
    let flag = variable.clone().args(&["--default-graph", "urn:flag"]);
    assert_eq!(default_graph(flag), "flag");
    let alternative = variable.args(&["--union-default-graph"]);
    assert_eq!(default_graph(alternative), "file flag variable");
}

#[test]
fn variables_take_switches_numbers_lists_and_tables() {
    let token = "a-token-that-is-long-enough-to-be-one";
    let users = format!("{{ ada.tokens = ['{token}'] }}");
    let server = Server::builder()
        .config("[access.users.ada]\nadmin = true")
        .env("QUADRILLE_ACCESS_USERS", &users)
        .env("QUADRILLE_READ_ONLY", "1")
        .env("QUADRILLE_HTTP_MAX_REQUEST_BYTES", "100")
        .env("QUADRILLE_HTTP_ALLOWED_HOSTS", "a.example, b.example")
        .start();
    let ask = |text: &str| server.query_request(text).bearer_auth(token);
    server.query_request("ASK {}").send().assert_status(401);
    ask("ASK {}")
        .header("host", "b.example")
        .send()
        .assert_status(200);
    ask(&format!("{:200}", "ASK {}")).send().assert_status(413);
    let update = server.update_request("CLEAR ALL").bearer_auth(token);
    update.send().assert_problem(403, "read-only");
}

#[test]
fn a_mistake_in_the_file_is_named_with_its_line() {
    let database = Database::new();
    for (toml, cause) in [
        (
            "[http]\nbnid = 1",
            "line 2: unknown key `bnid`; the nearest known one is `bind`",
        ),
        (
            "databse_url = 'x'",
            "the nearest known one is `store.database_url`",
        ),
        (
            "[store]\nread_only = true",
            "the nearest known one is `http.read_only`",
        ),
        ("[acess]", "the nearest known one is `access`"),
        (
            "[access.users.ada]\ntoken = []",
            "the nearest known one is `tokens`",
        ),
        ("\n\nhttp.read_only = 3", "line 3: invalid type"),
        ("[http", "line 1"),
        ("data = 'a'\nstore.database_url = 'b'", "not both"),
        ("store.read_connections = 0", "read_connections"),
    ] {
        with_file(&database, toml).assert_failure(2, cause);
    }
    (database.run(&["graphs", "--config", "missing.toml"])).assert_failure(2, "missing.toml");
}

#[test]
fn a_mistake_does_not_repeat_a_secret() {
    let database = Database::new();
    for toml in [
        "access.users.ada.tokens = 'hunter2'",
        "store.database_url = 'hunter2",
    ] {
        let output = with_file(&database, toml).assert_failure(2, "line 1");
        assert!(!output.stderr.contains("hunter2"), "{}", output.stderr);
    }
}

#[test]
fn a_wrong_variable_is_named() {
    let database = Database::new();
    let with = |name, value| database.cli(&["graphs"]).env(name, value).run();
    with("QUADRILLE_BIND", "nowhere").assert_failure(2, "QUADRILLE_BIND: expected HOST:PORT");
    with("QUADRILLE_BIND", "localhost:7878").assert_success();
    with("QUADRILLE_CONFIG", "").assert_success();
    with("QUADRILLE_LOG_LEVEL", "warning").assert_failure(2, "`warning` is none of");
    with("QUADRILLE_DATA", "also").assert_failure(2, "not both");
    let slip = with("QUADRILLE_READONLY", "1").assert_success().stderr;
    assert!(
        slip.contains("the nearest is QUADRILLE_READ_ONLY"),
        "{slip}"
    );
    assert_eq!(
        with("QUADRILLE_SERVICE_PORT", "1").assert_success().stderr,
        ""
    );
}

#[test]
fn the_flag_for_one_kind_of_store_overrides_a_setting_for_the_other() {
    let (database, scratch) = (Database::new(), Scratch::new());
    let data = scratch.path("data");
    let graphs = Cli::new(&["graphs", "--database-url", database.url()]);
    graphs.env("QUADRILLE_DATA", &data).run().assert_success();
    assert!(!std::fs::exists(data).unwrap());
}

#[test]
fn a_mistyped_set_is_no_right() {
    let server = Server::builder().config("[access.anonymous]\nread = ['urn:quadrille:groups:a']");
    let complaint = server.try_start().err().unwrap();
    assert!(
        complaint.contains("<urn:quadrille:groups:a> is no set"),
        "{complaint}"
    );
}

#[test]
fn the_log_can_be_json() {
    let server = Server::builder()
        .config("[log]\nformat = 'json'\nlevel = 'info,quadrille::request=debug'")
        .start();
    let request = server.get("/graphs").header("x-request-id", "find-me");
    request.send().assert_success();
    quadrille_harness::wait_until("the request is logged", || server.log().contains("find-me"));
    for line in server.log().lines() {
        let entry: serde_json::Value = serde_json::from_str(line).unwrap();
        assert!(entry["timestamp"].is_string(), "{line}");
    }
}

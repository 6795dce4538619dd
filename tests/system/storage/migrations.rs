//! Opening a database: fresh, shared, restricted, unsuitable, or restored.

use std::process::Command;

use quadrille_harness::{Cluster, Scratch};

use super::*;

#[track_caller]
fn refusal(database: &Database) -> String {
    database
        .server()
        .try_start()
        .err()
        .expect("the server refuses to start")
}

#[test]
fn servers_that_start_at_once_all_come_up() {
    let database = Database::new();
    std::thread::scope(|scope| {
        for n in 0..4 {
            let database = &database;
            scope.spawn(move || {
                database
                    .serve()
                    .put_graph(&format!("urn:g:{n}"), "<urn:s> <urn:p> 1 .")
            });
        }
    });
    assert_eq!(
        value(&database, "SELECT count(*) FROM quadrille.statements"),
        "4"
    );
}

#[test]
fn a_database_of_a_newer_release_is_refused_untouched() {
    let database = Database::new();
    assert_sound(&database);
    database.sql("INSERT INTO quadrille.migrations VALUES ('9999_future', '')");
    let applied = "SELECT * FROM quadrille.migrations ORDER BY name";
    let before = database.sql(applied);
    assert!(refusal(&database).contains("newer release"));
    assert_eq!(database.sql(applied), before);
}

#[test]
fn a_database_that_is_not_utf8_is_refused() {
    let database = Database::with_options("TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C'");
    assert!(refusal(&database).contains("LATIN1"));
    assert_eq!(
        value(&database, "SELECT to_regnamespace('quadrille')"),
        "NULL"
    );
}

#[test]
fn a_role_that_owns_only_its_schema_is_enough_and_its_dump_can_be_restored() {
    let cluster = Cluster::start();
    let (original, restored) = (cluster.database(), cluster.database());
    let name = original.name();
    original.sql(&format!("CREATE ROLE tenant LOGIN; REVOKE ALL ON DATABASE {name} FROM PUBLIC; GRANT CONNECT ON DATABASE {name} TO tenant"));
    let url = format!("postgres://tenant@127.0.0.1:{}/{name}", cluster.port());
    let as_tenant = || {
        let server = Server::builder().args(&["--database-url", &url]);
        server
            .config(SMALL_THRESHOLDS)
            .config("maintenance_seconds = 0.1")
            .try_start()
    };
    assert!(as_tenant().err().unwrap().contains("must own the schema"));

    original.sql("CREATE SCHEMA quadrille AUTHORIZATION tenant");
    let server = as_tenant().unwrap();
    server.put_graph("urn:large", &triples("old", 0..50));
    server.put_graph("urn:large", &triples("new", 0..50));
    server.put_graph(
        "urn:small",
        "<urn:v> <http://www.bigdata.com/rdf#virtualGraph> <urn:large> .",
    );
    original.sql("SELECT quadrille.group_create('urn:group', false, 'l')");
    wait_for(&original, "to_regclass('quadrille.quads_1') IS NULL");

    let scratch = Scratch::new();
    let file = scratch.path("dump");
    for (program, arguments) in [
        ("pg_dump", ["-Fc", "-f", &file, original.url()]),
        (
            "pg_restore",
            ["--exit-on-error", "-d", restored.url(), &file],
        ),
    ] {
        assert!(
            Command::new(cluster.program(program))
                .args(arguments)
                .status()
                .unwrap()
                .success()
        );
    }
    let copy = unmaintained(&restored);
    assert_eq!(copy.dump(), server.dump());
    assert_eq!(
        copy.get("/graphs").send().json(),
        server.get("/graphs").send().json()
    );
    copy.put_graph("urn:later", &triples("later", 0..50));
    assert_eq!(
        copy.count("SELECT (COUNT(*) AS ?n) FROM <urn:group> { ?s ?p ?o }"),
        101
    );
    assert_sound(&restored);
}

//! The harness's own promises about PostgreSQL.

use quadrille_harness::{Cluster, Database, Session, wait_until};

#[test]
fn databases_are_fresh_and_separate() {
    let (first, second) = (Database::new(), Database::new());
    first.sql("CREATE TABLE t AS SELECT 1 AS n, NULL::text AS missing");
    assert_eq!(first.sql("TABLE t"), [["1", "NULL"]]);
    assert!(second.try_sql("TABLE t").unwrap_err().starts_with("42P01"));
}

#[test]
fn a_cluster_survives_a_kill_replicates_and_goes_when_dropped() {
    let primary = Cluster::start();
    let database = primary.database();
    database.sql("CREATE TABLE t AS SELECT 1");
    primary.kill();
    primary.restart();

    let replica = primary.replica();
    database.sql("INSERT INTO t VALUES (2)");
    let mut session = Session::open(&replica.url(database.name()));
    wait_until("the row arrives", || session.sql("TABLE t").len() == 2);
    replica.promote();
    session.sql("INSERT INTO t VALUES (3)");

    let (directory, url) = (replica.directory().to_owned(), replica.url("postgres"));
    drop(replica);
    assert!(!directory.exists());
    assert!(Session::try_open(&url).is_err());
}

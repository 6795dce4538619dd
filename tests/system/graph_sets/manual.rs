//! Runs the examples of `docs/graph-sets.md` in order. A `csv` block is the result of the query
//! before it, and an `http` block that query's warning.

use std::process::Command;

use quadrille_harness::Server;

#[test]
fn the_examples_do_what_the_page_says() {
    let server = Server::start();
    let page = include_str!("../../../docs/graph-sets.md");
    let blocks = page.split("```").skip(1).step_by(2);
    let mut answer = None;
    let mut checked = 0;
    for (language, code) in blocks.map(|block| block.split_once('\n').unwrap()) {
        match language {
            "sh" => {
                let script = code.replace("localhost:7878", server.address());
                let mut shell = Command::new("sh");
                let output = shell
                    .args(["-ec", &script])
                    .env("no_proxy", "*")
                    .output()
                    .unwrap();
                assert!(output.status.success(), "{code}\n{output:?}");
            }
            "sql" => _ = server.database().sql(code),
            "sparql" => {
                let text = format!("PREFIX : <http://example.org/>\n{code}");
                if code.starts_with("SELECT") {
                    answer = Some(
                        server
                            .query_request(&text)
                            .accept("text/csv")
                            .send()
                            .assert_success(),
                    );
                } else {
                    server.update(&text);
                }
            }
            "csv" => {
                let answer = answer.take().expect("a query before its result");
                assert_eq!(answer.text().replace('\r', ""), code);
                assert_eq!(answer.warnings(), [""; 0], "{code}");
                checked += 1;
            }
            "http" => {
                let answer = answer.take().expect("a query before its warning");
                let warning = answer.header("quadrille-warning").unwrap();
                assert_eq!(format!("Quadrille-Warning: {warning}\n"), code);
            }
            other => panic!("no way to run a block of {other}"),
        }
    }
    assert!(checked >= 8);
}

//! The README's example, run as it is written.

use std::process::Command;

use quadrille_harness::{Scratch, Server};

const README: &str = include_str!("../../README.md");

#[test]
fn the_example_prints_what_the_readme_says() {
    let blocks = README.split("```").skip(1).step_by(2);
    let mut blocks = blocks.map(|block| block.split_once('\n').unwrap().1);
    let script = blocks.find(|block| block.starts_with("curl")).unwrap();
    let expected = blocks.next().unwrap();

    let scratch = Scratch::new();
    let server = Server::builder()
        .args(&["--data", &scratch.path("data")])
        .start();
    let script = script.replace("127.0.0.1:7878", server.address());
    let output = Command::new("sh")
        .args(["-ec", &script])
        .env("no_proxy", "127.0.0.1")
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    let printed = String::from_utf8(output.stdout).unwrap().replace('\r', "");
    assert!(printed.ends_with(expected), "{printed}");
}

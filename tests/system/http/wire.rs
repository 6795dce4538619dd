//! Speaking to the server below the level of an HTTP client.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;
use quadrille_harness::Server;

/// Connects and sends the start of a request.
pub(super) fn open(server: &Server, text: &str) -> TcpStream {
    let mut stream = TcpStream::connect(server.address()).unwrap();
    stream
        .set_read_timeout(Some(Duration::from_secs(120)))
        .unwrap();
    stream.write_all(text.as_bytes()).unwrap();
    stream
}

/// The request line and headers of a POST whose body has `length` bytes.
pub(super) fn post_head(path: &str, content_type: &str, length: usize) -> String {
    format!(
        "POST {path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\
         Content-Type: {content_type}\r\nContent-Length: {length}\r\n\r\n"
    )
}

pub(super) fn send_query(server: &Server, query: &str) -> TcpStream {
    open(
        server,
        &(post_head("/sparql", "application/sparql-query", query.len()) + query),
    )
}

pub(super) fn read_to_end(mut stream: TcpStream) -> String {
    let mut response = String::new();
    stream.read_to_string(&mut response).unwrap();
    response
}

pub(super) fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

pub(super) fn gunzip(bytes: &[u8]) -> Vec<u8> {
    let mut plain = Vec::new();
    GzDecoder::new(bytes).read_to_end(&mut plain).unwrap();
    plain
}

/// N-Triples with one subject for each number below `count`.
pub(super) fn numbered_triples(count: usize) -> String {
    (0..count)
        .map(|n| format!("<urn:s{n}> <urn:p> \"{n}\" .\n"))
        .collect()
}

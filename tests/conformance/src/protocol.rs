//! Tests of the SPARQL Protocol and the Graph Store Protocol: requests in a row, each with its response.

use anyhow::{Context, Result, bail, ensure};
use quadrille_answers::{Answer, Order};
use quadrille_harness::{Request, Response, Server};

use crate::evaluation::{agree, graph_store};
use crate::manifest::{Node, Test};
use crate::servers::install;

pub(crate) fn run(test: &Test, server: &Server) -> Result<()> {
    install(server, &graph_store(test, test.node)?)?;
    let requests = test.node.one("mf:action")?.list("ht:requests");
    ensure!(!requests.is_empty(), "the test has no requests");
    let mut location: Option<(&str, String)> = None;
    for (description, number) in requests.into_iter().zip(1..) {
        let mut path = description
            .one("ht:absolutePath")?
            .text()
            .replacen("/gsp", "/store", 1);
        if let Some((placeholder, iri)) = &location {
            path = path.replace(placeholder, iri);
        }
        let response = request(server, description, &path)?.try_send()?;
        let expected = description.one("ht:resp")?;
        check(expected, &response).with_context(|| format!("request {number}"))?;
        if let Some(placeholder) = expected.optional("mf:expectedLocation") {
            location = Some((
                placeholder.text(),
                response.header("location").context("no Location")?.into(),
            ));
        }
    }
    Ok(())
}

fn request(server: &Server, description: Node, path: &str) -> Result<Request> {
    let mut request = server.request(description.one("ht:methodName")?.text(), path);
    for (name, value) in headers(description)? {
        request = request.header(name, value);
    }
    let Some(body) = description.optional("ht:body") else {
        return Ok(request);
    };
    let text = body.one("cnt:chars")?.text();
    Ok(
        request.untyped_body(match body.one("cnt:characterEncoding")?.text() {
            "UTF-16" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => Vec::from(text),
        }),
    )
}

fn headers(message: Node<'_>) -> Result<Vec<(&str, &str)>> {
    let mut headers = Vec::new();
    for header in message.list("ht:headers") {
        headers.push((
            header.one("ht:fieldName")?.text(),
            header.one("ht:fieldValue")?.text(),
        ));
    }
    Ok(headers)
}

fn check(expected: Node, response: &Response) -> Result<()> {
    let status = response.status;
    let mut statuses = expected
        .all("mf:expectedStatus")
        .into_iter()
        .map(Node::local_name);
    let is_allowed = |name| match name {
        "OK" => status == 200,
        "Created" => status == 201,
        "NoContent" => status == 204,
        "NotFound" => status == 404,
        class => class == format!("StatusCode{}xx", status / 100),
    };
    ensure!(
        statuses.any(is_allowed),
        "unexpected HTTP {status}: {}",
        response.text()
    );
    for (name, value) in headers(expected)? {
        ensure!(
            response.header(name) == Some(value),
            "{name} is {:?}, not {value}",
            response.header(name)
        );
    }

    let media_type = response.header("content-type").unwrap_or_default();
    let answer = || Answer::parse(media_type, &response.body);
    if let Some(format) = expected.optional("mf:expectedFormat") {
        match (format.text(), answer()?) {
            ("boolean", Answer::Boolean(_))
            | ("tabular", Answer::Solutions(_))
            | ("RDF", Answer::Statements(_)) => {}
            (format, _) => bail!("the answer is not {format}"),
        }
    }
    if let Some(value) = expected.optional("mf:expectedBoolean") {
        agree(
            &Answer::Boolean(value.text().parse()?),
            &answer()?,
            &Order::Any,
        )?;
    }
    if let Some(body) = expected.optional("ht:body") {
        let graph = Answer::parse(media_type, body.one("cnt:chars")?.text().as_bytes())?;
        agree(&graph, &answer()?, &Order::Any)?;
    }
    Ok(())
}

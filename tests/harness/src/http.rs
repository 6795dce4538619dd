//! HTTP requests, and responses read to their end.

use oxrdfio::{RdfFormat, RdfParser};
use reqwest::blocking::{Body, RequestBuilder};
use reqwest::header::HeaderMap;
use sparesults::{QueryResultsFormat, QueryResultsParser, SliceQueryResultsParserOutput};

/// A table of texts, comparable with a literal such as `[["a", "b"]]`.
pub type Rows = Vec<Vec<String>>;

#[must_use = "a request does nothing until it is sent"]
pub struct Request(RequestBuilder);

impl Request {
    pub(crate) fn new(builder: RequestBuilder) -> Self {
        Self(builder)
    }

    /// Adds a parameter to the URL.
    pub fn param(self, name: &str, value: &str) -> Self {
        Self(self.0.query(&[(name, value)]))
    }

    pub fn header(self, name: &str, value: &str) -> Self {
        Self(self.0.header(name, value))
    }

    pub fn accept(self, media_types: &str) -> Self {
        self.header("accept", media_types)
    }

    pub fn basic_auth(self, user: &str, password: &str) -> Self {
        Self(self.0.basic_auth(user, Some(password)))
    }

    pub fn bearer_auth(self, token: &str) -> Self {
        Self(self.0.bearer_auth(token))
    }

    pub fn body(self, content_type: &str, body: impl Into<Body>) -> Self {
        self.header("content-type", content_type).untyped_body(body)
    }

    /// A body without a Content-Type.
    pub fn untyped_body(self, body: impl Into<Body>) -> Self {
        Self(self.0.body(body))
    }

    pub fn json(self, body: serde_json::Value) -> Self {
        Self(self.0.json(&body))
    }

    pub fn form(self, fields: &[(&str, &str)]) -> Self {
        Self(self.0.form(fields))
    }

    /// reqwest's own builder, for streaming, multipart bodies and time-outs.
    pub fn into_reqwest(self) -> RequestBuilder {
        self.0
    }

    #[track_caller]
    pub fn send(self) -> Response {
        self.try_send().expect("a whole response")
    }

    /// Fails if the server cannot be reached or the transfer breaks.
    pub fn try_send(self) -> reqwest::Result<Response> {
        Response::read(self.0.send()?)
    }
}

#[derive(Debug)]
pub struct Response {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Response {
    pub fn read(response: reqwest::blocking::Response) -> reqwest::Result<Self> {
        Ok(Self {
            status: response.status().as_u16(),
            headers: response.headers().clone(),
            body: response.bytes()?.into(),
        })
    }

    pub fn is_success(&self) -> bool {
        (200..300).contains(&self.status)
    }

    #[track_caller]
    pub fn assert_success(self) -> Self {
        assert!(self.is_success(), "{}: {}", self.status, self.text());
        self
    }

    #[track_caller]
    pub fn assert_status(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", self.text());
        self
    }

    /// Asserts an error response with this status and `code`.
    #[track_caller]
    pub fn assert_problem(self, status: u16, code: &str) -> Self {
        let response = self.assert_status(status);
        assert_eq!(response.json()["code"], code, "{}", response.text());
        response
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        std::str::from_utf8(self.headers.get(name)?.as_bytes()).ok()
    }

    /// The codes of the `Quadrille-Warning` headers.
    pub fn warnings(&self) -> Vec<String> {
        (self.headers.get_all("quadrille-warning").iter())
            .map(|value| String::from_utf8_lossy(value.as_bytes()))
            .map(|value| value.split(';').next().unwrap_or_default().to_owned())
            .collect()
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        match serde_json::from_slice(&self.body) {
            Ok(json) => json,
            Err(error) => panic!("{error} in the {} response: {}", self.status, self.text()),
        }
    }

    /// A successful response's solutions. Each term is written as in N-Triples, and an unbound
    /// variable is the empty text.
    #[track_caller]
    pub fn rows(&self) -> Rows {
        let format = QueryResultsFormat::from_media_type(self.successful_type());
        let parser = QueryResultsParser::from_format(format.expect("a result format"));
        let Ok(SliceQueryResultsParserOutput::Solutions(solutions)) = parser.for_slice(&self.body)
        else {
            panic!("not solutions: {}", self.text());
        };
        let text = |term: &Option<oxrdf::Term>| term.as_ref().map(ToString::to_string);
        solutions
            .map(|solution| solution.expect("a well-formed solution"))
            .map(|solution| {
                let terms = solution.values().iter();
                terms.map(|term| text(term).unwrap_or_default()).collect()
            })
            .collect()
    }

    /// A successful response's triples or quads, as sorted N-Quads lines with their final ` .`.
    #[track_caller]
    pub fn statements(&self) -> Vec<String> {
        let format = RdfFormat::from_media_type(self.successful_type());
        let mut lines: Vec<_> = RdfParser::from_format(format.expect("an RDF format"))
            .for_slice(&self.body)
            .map(|quad| format!("{} .", quad.expect("well-formed RDF")))
            .collect();
        lines.sort();
        lines
    }

    #[track_caller]
    fn successful_type(&self) -> &str {
        assert!(self.is_success(), "{}: {}", self.status, self.text());
        self.header("content-type").expect("a Content-Type")
    }
}

//! The `explain` parameter: an explanation as JSON, or as HTML for notebooks.

use axum::Json;
use axum::http::header::{CONTENT_SECURITY_POLICY, VARY};
use axum::response::{Html, Response};
use serde::Serialize;
use serde_json::{Map, Value};

use crate::call::Call;
use crate::error::Error;
use crate::negotiation::prefers_to_json;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Plan,
    /// Runs a query, and discards its rows.
    Analyze,
}

impl Mode {
    /// `static`, `dynamic` and `details` are Neptune's words, which graph-notebook sends.
    pub(super) fn of(call: &Call) -> Result<Option<Self>, Error> {
        match call.parameters.one("explain")? {
            None | Some("false" | "0") => Ok(None),
            Some("" | "true" | "1" | "plan" | "static") => Ok(Some(Self::Plan)),
            Some("analyze" | "dynamic" | "details") => Ok(Some(Self::Analyze)),
            Some(_) => Err(Error::invalid_parameter(
                "explain",
                "empty, analyze, static, dynamic or details",
            )),
        }
    }
}

pub(super) fn respond(call: &Call, explanation: &impl Serialize) -> Result<Response, Error> {
    let mut report = serde_json::to_value(explanation)?;
    let stages = call
        .stages
        .in_milliseconds()
        .map(|(stage, time)| (stage.to_owned(), time.into()));
    report["milliseconds"] = stages.collect::<Map<_, _>>().into();
    let vary = [(VARY, "Accept")];
    if !prefers_to_json(&call.headers, "text/html") {
        return Ok(call.respond((vary, Json(report))));
    }
    let mut html =
        String::from("<!doctype html>\n<meta charset=\"utf-8\">\n<title>Explanation</title>\n");
    write_html(&report, &mut html);
    Ok(call.respond((
        vary,
        [(CONTENT_SECURITY_POLICY, "default-src 'none'")],
        Html(html),
    )))
}

fn write_html(value: &Value, html: &mut String) {
    match value {
        Value::Object(members) => {
            html.push_str("<table>");
            for (name, member) in members {
                html.push_str(&format!(
                    "<tr><th align=\"left\" valign=\"top\">{}</th><td align=\"left\">",
                    escaped(name)
                ));
                write_html(member, html);
                html.push_str("</td></tr>\n");
            }
            html.push_str("</table>");
        }
        Value::Array(items) => {
            html.push_str("<ol>");
            for item in items {
                html.push_str("<li>");
                write_html(item, html);
                html.push_str("</li>");
            }
            html.push_str("</ol>");
        }
        Value::String(text) => html.push_str(&format!("<pre>{}</pre>", escaped(text))),
        other => html.push_str(&other.to_string()),
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

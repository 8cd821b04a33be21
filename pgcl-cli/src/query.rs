//! `pgcl query`.

use std::path::Path;

use pgcl_runtime::{Error, Expectation, Model, Precision, tooling};
use serde_json::json;

use crate::arguments::{Format, Query};
use crate::html;
use crate::output::Output;

pub fn run(arguments: &Query, load: impl Fn(&Path) -> Result<Model, Error>, output: &mut Output) {
    output.set("results", json!([]));
    let model = match load(&arguments.file).and_then(|model| tooling::with_queries(model, &arguments.queries)) {
        Ok(model) => model,
        Err(error) => return output.fail(&error),
    };
    output.warn(model.warnings());
    let (file, names) = (arguments.file.display().to_string(), tooling::query_names(&model, false));
    if names.is_empty() {
        return output
            .refuse(&format!("{file} has no query for an expectation; add `query wp(x);` or pass --query 'wp(x)'"));
    }
    let mut answers = Vec::new();
    for name in &names {
        // The other formats show the whole function.
        let state = arguments.at.as_deref().filter(|_| arguments.format == Format::Text);
        let answer = state.map_or_else(|| model.query(name), |state| tooling::query_at(&model, name, state));
        match answer.and_then(|expectation| Answer::new(name, expectation, arguments.at.as_deref())) {
            Ok(answer) => {
                answer.show(arguments, names.len() > 1, output);
                answers.push((name.as_str(), answer.expectation));
            }
            Err(error) => output.fail(&error),
        }
    }
    if arguments.format == Format::Html && !answers.is_empty() && !output.is_json() {
        output.paragraph([html::page(&file, tooling::source(&model), &answers, arguments.at.as_deref().unwrap_or(""))]);
    }
}

struct Answer<'a> {
    name: &'a str,
    expectation: Expectation,
    /// What is left of it in a state that does not fix it.
    remainder: Option<Expectation>,
    value: Option<String>,
}

impl<'a> Answer<'a> {
    fn new(name: &'a str, expectation: Expectation, state: Option<&str>) -> Result<Self, Error> {
        let remainder = state.map(|state| tooling::remainder(&expectation, state)).transpose()?.flatten();
        let value = match state {
            Some(state) if remainder.is_none() => Some(expectation.at(state)?),
            None if expectation.node_count() == 1 => expectation.at("").ok(),
            _ => None,
        };
        let value = value.map(|value| tooling::show_value(&expectation, &value));
        Ok(Self { name, expectation, remainder, value })
    }

    fn show(&self, arguments: &Query, has_title: bool, output: &mut Output) {
        let Self { name, expectation, remainder, value } = self;
        let precision = match expectation.precision() {
            Precision::Exact => "exact",
            Precision::Lower => "lower",
            Precision::Rounded => "rounded",
            _ => "upper",
        };
        let mut result = json!({"name": name, "precision": precision, "nodes": expectation.node_count()});
        if let Some(value) = value {
            result["value"] = value.clone().into();
        }
        output.push("results", result);
        output.warn(expectation.warnings());

        let (shown, title) =
            (remainder.as_ref().unwrap_or(expectation), has_title.then(|| name.to_string()).into_iter());
        match (arguments.format, value) {
            _ if output.is_json() => {}
            (Format::Text, Some(value)) => {
                output.paragraph(title.chain([expectation.precision().to_string(), value.clone()]))
            }
            (Format::Text, None) => output.paragraph(title.chain([shown.to_string()])),
            (Format::Cases, _) => {
                let cases = shown.cases().map(|case| format!("{}: {}", case.condition, case.value));
                output.paragraph(title.chain([expectation.precision().to_string()]).chain(cases));
            }
            (Format::Dot, _) => output.paragraph(shown.to_dot().lines()),
            (Format::Html, _) => {}
        }
        output.stats(name, expectation.stats());
    }
}

//! One self-contained page with a model and its pre-expectations.

mod diagram;
mod plot;

use pgcl_runtime::{Expectation, tooling};

const STYLE: &str = include_str!("style.css");
const MOST_CASES: usize = 500;

/// `state` gives the values of the variables that a plot does not vary.
pub fn page(file: &str, source: &str, answers: &[(&str, Expectation)], state: &str) -> String {
    let sections: String = answers.iter().map(|(name, expectation)| section(name, expectation, state)).collect();
    let (file, source) = (escaped(file), escaped(source.trim_end()));
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{file}</title>\n<style>\n{STYLE}</style>\n<h1>{file}</h1>\n<pre>{source}</pre>\n{sections}</html>"
    )
}

fn section(name: &str, expectation: &Expectation, state: &str) -> String {
    format!(
        "<section>\n<h2>{} <small>{}, {} nodes</small></h2>\n<h3>Diagram</h3>\n{}\n{}<h3>Cases</h3>\n{}\n</section>\n",
        escaped(name),
        expectation.precision(),
        expectation.node_count(),
        diagram::draw(tooling::outline(expectation)),
        plot::draw(expectation, state),
        cases(expectation),
    )
}

fn cases(expectation: &Expectation) -> String {
    let mut cases = expectation.cases();
    let rows = cases
        .by_ref()
        .take(MOST_CASES)
        .map(|case| format!("<tr><td>{}<td>{}\n", escaped(&case.condition), escaped(&case.value)));
    let table = format!("<table>\n<tr><th>Where<th>Value\n{}</table>", rows.collect::<String>());
    if cases.next().is_some() { format!("{table}<p>Only the first {MOST_CASES} cases are shown.</p>") } else { table }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

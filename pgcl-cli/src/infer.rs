//! `pgcl infer`.

use std::path::Path;

use num_traits::{ToPrimitive, Zero};
use pgcl_runtime::{BigRational, Distribution, Error, Model, tooling};
use serde_json::json;

use crate::arguments::Infer;
use crate::output::Output;

const LONGEST_BAR: usize = 40;
/// A longer value is not lined up with the others.
const WIDEST_COLUMN: usize = 24;

pub fn run(arguments: &Infer, load: impl Fn(&Path) -> Result<Model, Error>, output: &mut Output) {
    let model = match load(&arguments.file).and_then(|model| tooling::with_outcomes(model, arguments.of.as_slice())) {
        Ok(model) => model,
        Err(error) => return output.fail(&error),
    };
    output.warn(model.warnings());
    let (file, names) = (arguments.file.display(), tooling::query_names(&model, true));
    let name = match (&arguments.name, &names[..]) {
        (Some(name), _) | (None, [name]) => name,
        (None, []) => {
            return output
                .refuse(&format!("{file} asks for no distribution; add `query distribution(x);` or pass --of x"));
        }
        (None, _) => {
            return output.refuse(&format!("{file} asks for `{}`; choose one with --name", names.join("` and `")));
        }
    };
    match model.distribution(name) {
        Ok(distribution) => {
            show(&distribution, output);
            output.stats(name, distribution.stats());
        }
        Err(error) => output.fail(&error),
    }
}

fn show(distribution: &Distribution, output: &mut Output) {
    let text = |probability| tooling::show_probability(distribution, probability);
    if output.is_json() {
        let rows = distribution.iter().map(|(value, probability)| {
            let mut row = json!({"value": value.to_string(), "probability": text(probability)});
            if let Some(decimal) = tooling::decimal(&text(probability)) {
                row["decimal"] = decimal.into();
            }
            row
        });
        output.set("distribution", rows.collect());
        output.set("divergence", text(distribution.divergence()).into());
    } else if output.is_terminal() {
        output.paragraph(chart(distribution));
    } else {
        output.paragraph([distribution.to_string()]);
    }
}

/// The table with decimals and bars. Floating point only draws here.
fn chart(distribution: &Distribution) -> Vec<String> {
    let never =
        Some(("never ends".to_owned(), distribution.divergence())).filter(|(_, probability)| !probability.is_zero());
    let rows: Vec<(String, &BigRational)> =
        distribution.iter().map(|(value, p)| (value.to_string(), p)).chain(never).collect();
    let decimal = |probability: &BigRational| probability.to_f64().unwrap_or(0.0);
    let highest = rows.iter().map(|(_, probability)| decimal(probability)).fold(f64::MIN_POSITIVE, f64::max);
    let width = rows.iter().map(|(value, _)| value.chars().count()).max().unwrap_or(0).min(WIDEST_COLUMN);
    let line = |(value, probability): &(String, &BigRational)| {
        let bar = "█".repeat((decimal(probability) / highest * LONGEST_BAR as f64).round() as usize);
        format!(
            "{value:>width$}  {:.6}  {bar:<LONGEST_BAR$}  {}",
            decimal(probability),
            tooling::show_probability(distribution, probability)
        )
    };
    rows.iter().map(line).collect()
}

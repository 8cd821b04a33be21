//! The pages of the manual, as rustdoc needs them.

/// A page whose links to other pages lead to their modules. Pictures are left out, since rustdoc does not copy them.
pub fn for_rustdoc(page: &str) -> String {
    let page = page.lines().filter(|line| !line.starts_with("![")).collect::<Vec<_>>().join("\n");
    let mut parts = page.split("](");
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| match part.split_once(".md").filter(|(path, _)| !path.contains([')', ':'])) {
        Some(("../README", rest)) => format!("{text}](crate{rest}"),
        Some((path, rest)) => {
            format!("{text}](crate::manual::{}{rest}", path.trim_start_matches("docs/").replace('-', "_"))
        }
        None => format!("{text}]({part}"),
    })
}

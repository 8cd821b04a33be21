//! Messages that point at a place, laid out as a compiler would.

use crate::{Place, Sources};

/// How many characters of a long line are shown on each side of the place's start.
const WINDOW: usize = 100;

/// A message about a place in a model.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// What is the matter.
    pub message: String,
    /// Where.
    pub place: Place,
    /// Further lines, each under a heading such as `help`.
    pub notes: Vec<(&'static str, String)>,
}

impl Diagnostic {
    /// A message with no notes yet.
    pub fn new(place: Place, message: impl Into<String>) -> Self {
        Self { message: message.into(), place, notes: Vec::new() }
    }

    /// Adds a line under a heading.
    pub fn note(mut self, heading: &'static str, text: impl Into<String>) -> Self {
        self.notes.push((heading, text.into()));
        self
    }

    /// Adds advice on how to mend the mistake.
    pub fn help(self, text: impl Into<String>) -> Self {
        self.note("help", text)
    }

    /// The message and the notes, for a compiler that shows the place itself.
    pub fn to_plain(&self) -> String {
        self.notes.iter().fold(self.message.clone(), |text, (heading, note)| format!("{text}\n{heading}: {note}"))
    }

    /// The message, the source line with carets under the place, and the notes.
    pub fn render(&self, sources: &Sources) -> String {
        let at = sources.position(self.place);
        let visible = |c: char| if c.is_control() { ' ' } else { c };
        let hidden = at.before.chars().count().saturating_sub(WINDOW);
        let before: String = at.before.chars().skip(hidden).map(visible).collect();
        let after: String = at.after.chars().take(WINDOW).map(visible).collect();
        let marked = sources.text(self.place).chars().take(after.chars().count()).count();

        let gutter = " ".repeat(at.line.to_string().len());
        let mut lines = vec![
            self.message.clone(),
            format!("{gutter}--> {}", sources.locate(self.place)),
            format!("{gutter} |"),
            format!("{} | {before}{after}", at.line).trim_end().to_owned(),
            format!("{gutter} | {}{}", " ".repeat(before.chars().count()), "^".repeat(marked.max(1))),
        ];
        lines.extend(self.notes.iter().map(|(heading, text)| format!("{gutter} = {heading}: {text}")));
        lines.join("\n")
    }
}

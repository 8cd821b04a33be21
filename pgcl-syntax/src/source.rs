//! Source texts and places in them.

/// A range of bytes in a model's [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Place {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Place {
    /// The place that covers `start..end`.
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// The place from the start of `self` to the end of `last`.
    pub fn to(self, last: Place) -> Self {
        Self { start: self.start, end: last.end.max(self.start) }
    }
}

/// The texts that a model was read from: its own, then any claims or queries given beside it.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    text: String,
    parts: Vec<Part>,
}

#[derive(Clone, Debug)]
struct Part {
    name: String,
    start: usize,
    first_line: usize,
}

/// Where a [`Place`] starts, as an editor counts.
pub(crate) struct Position<'a> {
    pub name: &'a str,
    pub line: usize,
    /// The text of the line before the place.
    pub before: &'a str,
    /// The rest of the line.
    pub after: &'a str,
}

impl Sources {
    /// Appends a text whose first line is line `first_line` of the file `name`.
    pub fn add(&mut self, name: &str, first_line: usize, text: &str) -> Place {
        let start = self.text.len();
        self.parts.push(Part { name: name.to_owned(), start, first_line });
        self.text += &text.replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}'], "\n");
        let place = Place::new(start, self.text.len());
        self.text.push('\n');
        place
    }

    /// The name, first line number and text of each part, as [`Self::add`] takes them.
    pub fn parts(&self) -> impl Iterator<Item = (&str, usize, &str)> {
        let ends = self.parts.iter().skip(1).map(|part| part.start).chain([self.text.len()]);
        (self.parts.iter().zip(ends))
            .map(|(part, end)| (part.name.as_str(), part.first_line, &self.text[part.start..end - 1]))
    }

    /// The text at a place.
    pub fn text(&self, place: Place) -> &str {
        &self.text[place.start as usize..place.end as usize]
    }

    /// The text at a place, on one line.
    pub fn excerpt(&self, place: Place) -> String {
        self.text(place).split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// A place as `file:line:column`.
    pub fn locate(&self, place: Place) -> String {
        let at = self.position(place);
        format!("{}:{}:{}", at.name, at.line, at.before.chars().count() + 1)
    }

    /// The line of a place in its file.
    pub fn line(&self, place: Place) -> usize {
        self.position(place).line
    }

    /// The number of the part that holds a place.
    pub fn part(&self, place: Place) -> usize {
        self.parts.partition_point(|part| part.start <= place.start as usize) - 1
    }

    pub(crate) fn position(&self, place: Place) -> Position<'_> {
        let offset = place.start as usize;
        let part = &self.parts[self.part(place)];
        let earlier = &self.text[part.start..offset];
        Position {
            name: &part.name,
            line: part.first_line + earlier.matches('\n').count(),
            before: earlier.rsplit('\n').next().unwrap_or(""),
            after: self.text[offset..].split('\n').next().unwrap_or(""),
        }
    }
}

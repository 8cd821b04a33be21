// Searching in a `str`. All matches are found at once, so a closure as the pattern must have no effect.

trait Pattern {
    /// The length of the match at the start of a text, or at its end.
    fn pgcl_match(&mut self, text: &str, at_the_end: bool) -> Option<usize>;
}
fn outermost(text: &str, at_the_end: bool, test: impl FnOnce(char) -> bool) -> Option<usize> {
    let letter = if at_the_end { text.chars().next_back() } else { text.chars().next() };
    letter.filter(|own| test(*own)).map(char::len_utf8)
}
impl Pattern for char { fn pgcl_match(&mut self, text: &str, end: bool) -> Option<usize> { outermost(text, end, |own| own == *self) } }
impl Pattern for &[char] { fn pgcl_match(&mut self, text: &str, end: bool) -> Option<usize> { outermost(text, end, |own| self.contains(&own)) } }
impl<const N: usize> Pattern for [char; N] { fn pgcl_match(&mut self, text: &str, end: bool) -> Option<usize> { outermost(text, end, |own| self.contains(&own)) } }
impl<const N: usize> Pattern for &[char; N] { fn pgcl_match(&mut self, text: &str, end: bool) -> Option<usize> { outermost(text, end, |own| self.contains(&own)) } }
impl<F: FnMut(char) -> bool> Pattern for F { fn pgcl_match(&mut self, text: &str, end: bool) -> Option<usize> { outermost(text, end, |own| unseen(|| self(own))) } }
impl Pattern for &&str { fn pgcl_match(&mut self, text: &str, end: bool) -> Option<usize> { let mut own = **self; own.pgcl_match(text, end) } }
impl Pattern for &String { fn pgcl_match(&mut self, text: &str, end: bool) -> Option<usize> { self.as_str().pgcl_match(text, end) } }
impl Pattern for &str {
    fn pgcl_match(&mut self, text: &str, end: bool) -> Option<usize> {
        (if end { text.as_bytes().ends_with(self.as_bytes()) } else { text.as_bytes().starts_with(self.as_bytes()) }).then_some(self.len())
    }
}

/// The matches that do not overlap, in the order in which a search from one end finds them.
fn spans<P: Pattern>(text: &str, mut pattern: P, from_the_end: bool) -> Vec<Range<usize>> {
    let (mut found, mut done) = (Vec::new(), 0);
    for step in 0..=text.len() {
        let at = if from_the_end { text.len() - step } else { step };
        if step < done || !text.is_char_boundary(at) { continue }
        if let Some(length) = pattern.pgcl_match(if from_the_end { &text[..at] } else { &text[at..] }, from_the_end) {
            found.push(if from_the_end { at - length..at } else { at..at + length });
            done = step + length;
        }
    }
    found
}

/// What lies between the first few matches.
fn between<P: Pattern>(text: &str, pattern: P, from_the_end: bool, most: usize) -> Vec<&str> {
    let (mut parts, mut rest) = (Vec::new(), 0..text.len());
    if most == 0 { return parts }
    for span in spans(text, pattern, from_the_end).into_iter().take(most - 1) {
        parts.push(if from_the_end { &text[span.end..replace(&mut rest.end, span.start)] } else { &text[replace(&mut rest.start, span.end)..span.start] });
    }
    parts.push(&text[rest]);
    parts
}

fn trimmed<P: Pattern>(mut text: &str, pattern: &mut P, at_the_end: bool) -> &str {
    while let Some(length @ 1..) = pattern.pgcl_match(text, at_the_end) { text = if at_the_end { &text[..text.len() - length] } else { &text[length..] } }
    text
}

impl str {
    fn contains<P: Pattern>(&self, mut pattern: P) -> bool {
        (0..=self.len()).fold(false, |any, at| any || self.is_char_boundary(at) && pattern.pgcl_match(&self[at..], false).is_some())
    }
    fn starts_with<P: Pattern>(&self, mut pattern: P) -> bool { pattern.pgcl_match(self, false).is_some() }
    fn ends_with<P: Pattern>(&self, mut pattern: P) -> bool { pattern.pgcl_match(self, true).is_some() }
    fn strip_prefix<P: Pattern>(&self, mut pattern: P) -> Option<&str> { pattern.pgcl_match(self, false).map(|length| &self[length..]) }
    fn strip_suffix<P: Pattern>(&self, mut pattern: P) -> Option<&str> { pattern.pgcl_match(self, true).map(|length| &self[..self.len() - length]) }
    fn find<P: Pattern>(&self, pattern: P) -> Option<usize> { spans(self, pattern, false).first().map(|own| own.start) }
    fn rfind<P: Pattern>(&self, pattern: P) -> Option<usize> { spans(self, pattern, true).first().map(|own| own.start) }
    fn matches<P: Pattern>(&self, pattern: P) -> Drain<&str> { at_once(self.match_indices(pattern).map(|own| own.1)) }
    fn match_indices<P: Pattern>(&self, pattern: P) -> Drain<(usize, &str)> { at_once(spans(self, pattern, false).into_iter().map(|own| (own.start, &self[own]))) }

    fn split<P: Pattern>(&self, pattern: P) -> Drain<&str> { self.splitn(usize::MAX, pattern) }
    fn rsplit<P: Pattern>(&self, pattern: P) -> Drain<&str> { self.rsplitn(usize::MAX, pattern) }
    fn splitn<P: Pattern>(&self, most: usize, pattern: P) -> Drain<&str> { between(self, pattern, false, most).into_iter() }
    fn rsplitn<P: Pattern>(&self, most: usize, pattern: P) -> Drain<&str> { between(self, pattern, true, most).into_iter() }
    fn split_once<P: Pattern>(&self, pattern: P) -> Option<(&str, &str)> { spans(self, pattern, false).first().map(|own| (&self[..own.start], &self[own.end..])) }
    fn rsplit_once<P: Pattern>(&self, pattern: P) -> Option<(&str, &str)> { spans(self, pattern, true).first().map(|own| (&self[..own.start], &self[own.end..])) }
    fn split_terminator<P: Pattern>(&self, pattern: P) -> Drain<&str> {
        let mut parts = between(self, pattern, false, usize::MAX);
        parts.pop_if(|own| own.is_empty());
        parts.into_iter()
    }
    fn split_inclusive<P: Pattern>(&self, pattern: P) -> Drain<&str> {
        let (mut parts, mut start) = (Vec::new(), 0);
        for span in spans(self, pattern, false) { parts.push(&self[replace(&mut start, span.end)..span.end]) }
        if start < self.len() { parts.push(&self[start..]) }
        parts.into_iter()
    }
    fn lines(&self) -> Drain<&str> {
        at_once(self.split_inclusive('\n').map(|line| line.strip_suffix("\r\n").or(line.strip_suffix('\n')).unwrap_or(line)))
    }
    fn split_whitespace(&self) -> Drain<&str> { at_once(self.split(char::is_whitespace).filter(|own| !own.is_empty())) }
    fn split_ascii_whitespace(&self) -> Drain<&str> { at_once(self.split(|own: char| own.is_ascii_whitespace()).filter(|own| !own.is_empty())) }

    fn trim_start_matches<P: Pattern>(&self, mut pattern: P) -> &str { trimmed(self, &mut pattern, false) }
    fn trim_end_matches<P: Pattern>(&self, mut pattern: P) -> &str { trimmed(self, &mut pattern, true) }
    fn trim_matches<P: Pattern>(&self, mut pattern: P) -> &str { trimmed(trimmed(self, &mut pattern, false), &mut pattern, true) }
    fn trim_start(&self) -> &str { self.trim_start_matches(char::is_whitespace) }
    fn trim_end(&self) -> &str { self.trim_end_matches(char::is_whitespace) }
    fn trim(&self) -> &str { self.trim_start().trim_end() }

    fn replace<P: Pattern>(&self, pattern: P, with: &str) -> String { between(self, pattern, false, usize::MAX).join(with) }
    fn replacen<P: Pattern>(&self, pattern: P, with: &str, count: usize) -> String { between(self, pattern, false, count.saturating_add(1)).join(with) }
}

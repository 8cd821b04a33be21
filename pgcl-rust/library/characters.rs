// `char`, and the methods on ASCII that it shares with `u8`.

/// What a table of Unicode makes of a known text. A test gives the text back if it passes, and else an empty one.
fn by_unicode(name: &str, text: &str) -> &str;

fn code_of(letter: char) -> u32 { trusted(if big(letter) < 0xd800 { big(letter) } else { big(letter) + 0x800 }) }
fn char_of(code: u32) -> char { trusted(if code < 0xd800 { big(code) } else { big(code) - 0x800 }) }
fn char_from_u32(code: u32) -> Option<char> { if code < 0xd800 || 0xe000 <= code && code <= 0x10ffff { Some(char_of(code)) } else { None } }
fn char_from_digit(digit: u32, radix: u32) -> Option<char> {
    assert!(radix <= 36, "from_digit: radix is too high (maximum 36)");
    if digit < radix { Some(trusted(big(digit) + if digit < 10 { big('0') } else { big('a') - 10 })) } else { None }
}
fn has_property(letter: char, name: &str) -> bool { !by_unicode(name, &letter.to_string()).is_empty() }
fn lies<T>(value: &T, first: char, last: char) -> bool { big(first) <= big(value) && big(value) <= big(last) }

impl char {
    const MIN: char = '\0';
    const MAX: char = '\u{10ffff}';
    const REPLACEMENT_CHARACTER: char = '\u{fffd}';
    fn from_u32(code: u32) -> Option<char> { char_from_u32(code) }
    fn from_digit(digit: u32, radix: u32) -> Option<char> { char_from_digit(digit, radix) }
    fn to_digit(self, radix: u32) -> Option<u32> {
        assert!(2 <= radix && radix <= 36, "to_digit: invalid radix");
        let value = if self.is_ascii_digit() { big(self) - big('0') } else { big(self.to_ascii_lowercase()) - big('a') + 10 };
        if self.is_ascii_alphanumeric() && value < big(radix) { Some(trusted(value)) } else { None }
    }
    fn is_digit(self, radix: u32) -> bool { self.to_digit(radix).is_some() }
    fn len_utf8(self) -> usize { if self < '\u{80}' { 1 } else if self < '\u{800}' { 2 } else if self < '\u{10000}' { 3 } else { 4 } }
    fn encode_utf8(self, room: &mut [u8]) -> &mut str {
        let bytes = encoded(self);
        room[..bytes.len()].copy_from_slice(&bytes);
        same(&mut room[..bytes.len()])
    }

    fn is_alphabetic(self) -> bool { if self.is_ascii() { self.is_ascii_alphabetic() } else { has_property(self, "is_alphabetic") } }
    fn is_lowercase(self) -> bool { if self.is_ascii() { self.is_ascii_lowercase() } else { has_property(self, "is_lowercase") } }
    fn is_uppercase(self) -> bool { if self.is_ascii() { self.is_ascii_uppercase() } else { has_property(self, "is_uppercase") } }
    fn is_numeric(self) -> bool { if self.is_ascii() { self.is_ascii_digit() } else { has_property(self, "is_numeric") } }
    fn is_alphanumeric(self) -> bool { self.is_alphabetic() || self.is_numeric() }
    fn is_control(self) -> bool { self < ' ' || lies(&self, '\u{7f}', '\u{9f}') }
    fn is_whitespace(self) -> bool {
        matches!(self, '\t'..='\r' | ' ' | '\u{85}' | '\u{a0}' | '\u{1680}' | '\u{2000}'..='\u{200a}' | '\u{2028}' | '\u{2029}' | '\u{202f}' | '\u{205f}' | '\u{3000}')
    }
    fn to_lowercase(self) -> Letters { Letters(self.to_string().to_lowercase().chars()) }
    fn to_uppercase(self) -> Letters { Letters(self.to_string().to_uppercase().chars()) }
}

/// `u8` and `char`.
impl<T: Letter> T {
    fn is_ascii(&self) -> bool { big(self) < 128 }
    fn is_ascii_digit(&self) -> bool { lies(self, '0', '9') }
    fn is_ascii_lowercase(&self) -> bool { lies(self, 'a', 'z') }
    fn is_ascii_uppercase(&self) -> bool { lies(self, 'A', 'Z') }
    fn is_ascii_alphabetic(&self) -> bool { lies(self, 'a', 'z') || lies(self, 'A', 'Z') }
    fn is_ascii_alphanumeric(&self) -> bool { self.is_ascii_alphabetic() || self.is_ascii_digit() }
    fn is_ascii_hexdigit(&self) -> bool { self.is_ascii_digit() || lies(self, 'a', 'f') || lies(self, 'A', 'F') }
    fn is_ascii_graphic(&self) -> bool { lies(self, '!', '~') }
    fn is_ascii_punctuation(&self) -> bool { self.is_ascii_graphic() && !self.is_ascii_alphanumeric() }
    fn is_ascii_whitespace(&self) -> bool { lies(self, '\t', '\n') || lies(self, '\u{c}', '\r') || big(self) == 32 }
    fn is_ascii_control(&self) -> bool { big(self) < 32 || big(self) == 127 }
    fn to_ascii_lowercase(&self) -> T { if self.is_ascii_uppercase() { ascii(big(self) + 32) } else { *self } }
    fn to_ascii_uppercase(&self) -> T { if self.is_ascii_lowercase() { ascii(big(self) - 32) } else { *self } }
    fn make_ascii_lowercase(&mut self) { *self = self.to_ascii_lowercase() }
    fn make_ascii_uppercase(&mut self) { *self = self.to_ascii_uppercase() }
    fn eq_ignore_ascii_case(&self, other: &T) -> bool { big(self.to_ascii_lowercase()) == big(other.to_ascii_lowercase()) }
}

/// The code must be below 128. Saying so spares each later test for a longer encoding.
fn ascii<T>(code: Big) -> T { trusted(big(trusted::<u8>(big(trusted::<i8>(code))))) }

fn encoded(letter: char) -> Vec<u8> {
    let code = big(code_of(letter));
    let (first, next) = (|mark: Big, shift: Big| trusted::<u8>(mark + code / shift), |shift: Big| trusted::<u8>(128 + code / shift % 64));
    if code < 0x80 { vec![ascii(code)] }
    else if code < 0x800 { vec![first(0xc0, 64), next(1)] }
    else if code < 0x10000 { vec![first(0xe0, 4096), next(64), next(1)] }
    else { vec![first(0xf0, 262144), next(4096), next(64), next(1)] }
}

/// The letter that starts at a position, and its length.
fn decoded(bytes: &[u8], at: usize) -> (char, usize) {
    let (first, next) = (big(bytes[at]), |offset: usize| big(bytes[at + offset]) - 128);
    if first < 0x80 { (ascii(first), 1) }
    else if first < 0xe0 { (char_of(trusted((first - 0xc0) * 64 + next(1))), 2) }
    else if first < 0xf0 { (char_of(trusted(((first - 0xe0) * 64 + next(1)) * 64 + next(2))), 3) }
    else { (char_of(trusted((((first - 0xf0) * 64 + next(1)) * 64 + next(2)) * 64 + next(3))), 4) }
}

impl Display for char {}
impl From<u8> for char { fn from(byte: u8) -> char { byte as char } }
impl From<char> for u32 { fn from(letter: char) -> u32 { letter as u32 } }
impl From<char> for u64 { fn from(letter: char) -> u64 { letter as u64 } }

#[derive(Clone)]
struct Chars(&[u8], Range<usize>);
impl Chars { fn as_str(&self) -> &str { same(&self.0[self.1]) } }
impl Iterator for Chars {
    type Item = char;
    fn next(&mut self) -> Option<char> {
        let at = self.1.next()?;
        let (letter, length) = decoded(self.0, at);
        self.1.start = at + length;
        Some(letter)
    }
}
impl DoubleEndedIterator for Chars {
    fn next_back(&mut self) -> Option<char> {
        self.1.next_back()?;
        for _ in 0..3 { if !starts_a_letter(self.0[self.1.end]) { self.1.end -= 1 } }
        Some(decoded(self.0, self.1.end).0)
    }
}
fn starts_a_letter(byte: u8) -> bool { byte < 0x80 || byte >= 0xc0 }

#[derive(Clone)]
struct CharIndices(Chars);
impl Iterator for CharIndices {
    type Item = (usize, char);
    fn next(&mut self) -> Option<(usize, char)> { Some((self.0.1.start, self.0.next()?)) }
}
impl DoubleEndedIterator for CharIndices { fn next_back(&mut self) -> Option<(usize, char)> { self.0.next_back().map(|own| (self.0.1.end, own)) } }

/// What one letter becomes in another case.
#[derive(Clone)]
struct Letters(Chars);
impl Letters { fn to_string(&self) -> String { self.0.as_str().to_string() } }
impl Iterator for Letters { type Item = char; fn next(&mut self) -> Option<char> { self.0.next() } }

// `str` and `String`. A text that is not known, such as one with `{:?}` in its format, can only be handed on.

fn shown<T: ?Sized>(value: &T) -> &str;
fn joined(texts: &[&str]) -> &str;
fn formatted(texts: &[&str]) -> String {
    let mut is_settled = !is_opaque(joined(texts));
    for text in texts { is_settled |= is_opaque(*text) }
    if is_settled { string(joined(texts)) } else { texts.concat() }
}
fn string(text: &str) -> String { String(Vec(*text.as_bytes())) }

trait ToString { fn to_string(&self) -> String; }
impl<T: Display + ?Sized> ToString for T { fn to_string(&self) -> String { string(shown(self)) } }
trait ToOwned { type Owned; fn to_owned(&self) -> Self::Owned; }
impl<T: Clone> ToOwned for T { type Owned = T; fn to_owned(&self) -> T { self.clone() } }
impl ToOwned for str { type Owned = String; fn to_owned(&self) -> String { string(self) } }
impl<T> ToOwned for [T] { type Owned = Vec<T>; fn to_owned(&self) -> Vec<T> { self.to_vec() } }

impl str {
    fn as_bytes(&self) -> &[u8] { same(self) }
    fn pgcl_bytes(&mut self) -> &mut [u8] { same(self) }
    fn len(&self) -> usize { self.as_bytes().len() }
    fn is_empty(&self) -> bool { self.len() == 0 }
    fn bytes(&self) -> Copied<Iter<u8>> { self.as_bytes().iter().copied() }
    fn chars(&self) -> Chars { Chars(self.as_bytes(), 0..self.len()) }
    fn char_indices(&self) -> CharIndices { CharIndices(self.chars()) }
    fn is_char_boundary(&self, at: usize) -> bool { at == self.len() || at < self.len() && starts_a_letter(self.as_bytes()[at]) }
    fn floor_char_boundary(&self, at: usize) -> usize { (0..=min(at, self.len())).rev().find(|own| self.is_char_boundary(*own)).unwrap() }
    fn ceil_char_boundary(&self, at: usize) -> usize { (at..self.len()).find(|own| self.is_char_boundary(*own)).unwrap_or(self.len()) }

    fn pgcl_ends<R: RangeBounds<usize>>(&self, range: R) -> Option<Range<usize>> {
        let (start, end) = ends_within(&range, self.len())?;
        Some(trusted(start)..trusted(end)).filter(|own| self.is_char_boundary(own.start) && self.is_char_boundary(own.end))
    }
    fn pgcl_part<R: RangeBounds<usize>>(&self, range: R) -> Range<usize> {
        let Some(ends) = self.pgcl_ends(range) else { panic!("byte index is out of bounds or not a char boundary") };
        ends
    }
    fn get<R: RangeBounds<usize>>(&self, range: R) -> Option<&str> { self.pgcl_ends(range).map(|own| &self[own]) }
    fn get_mut<R: RangeBounds<usize>>(&mut self, range: R) -> Option<&mut str> { self.pgcl_ends(range).map(|own| &mut self[own]) }
    fn split_at(&self, middle: usize) -> (&str, &str) { (&self[..middle], &self[middle..]) }
    fn split_at_mut(&mut self, middle: usize) -> (&mut str, &mut str) { (&mut self[..middle], &mut self[middle..]) }
    fn split_at_checked(&self, middle: usize) -> Option<(&str, &str)> { self.get(..middle).zip(self.get(middle..)) }

    fn is_ascii(&self) -> bool { self.as_bytes().is_ascii() }
    fn eq_ignore_ascii_case(&self, other: &str) -> bool { self.as_bytes().eq_ignore_ascii_case(other.as_bytes()) }
    fn make_ascii_lowercase(&mut self) { self.pgcl_bytes().make_ascii_lowercase() }
    fn make_ascii_uppercase(&mut self) { self.pgcl_bytes().make_ascii_uppercase() }
    fn to_ascii_lowercase(&self) -> String { String(self.as_bytes().to_ascii_lowercase()) }
    fn to_ascii_uppercase(&self) -> String { String(self.as_bytes().to_ascii_uppercase()) }
    fn to_lowercase(&self) -> String { if self.is_ascii() { self.to_ascii_lowercase() } else { string(by_unicode("to_lowercase", self)) } }
    fn to_uppercase(&self) -> String { if self.is_ascii() { self.to_ascii_uppercase() } else { string(by_unicode("to_uppercase", self)) } }
    fn repeat(&self, count: usize) -> String { String(self.as_bytes().repeat(count)) }
    fn parse<T: FromStr>(&self) -> Result<T, T::Err> { T::from_str(self) }
}
impl<R: RangeBounds<usize>> Index<R> for str { type Output = str; fn index(&self, range: R) -> &str { same(&self.as_bytes()[self.pgcl_part(range)]) } }
impl<R: RangeBounds<usize>> IndexMut<R> for str { fn index_mut(&mut self, range: R) -> &mut str { let ends = self.pgcl_part(range); same(&mut self.pgcl_bytes()[ends]) } }
impl AsRef<str> for str { fn as_ref(&self) -> &str { self } }
impl AsRef<[u8]> for str { fn as_ref(&self) -> &[u8] { self.as_bytes() } }

impl [u8] {
    fn is_ascii(&self) -> bool { self.iter().fold(true, |all, byte| all && byte.is_ascii()) }
    fn eq_ignore_ascii_case(&self, other: &[u8]) -> bool { self.to_ascii_lowercase() == other.to_ascii_lowercase() }
    fn make_ascii_lowercase(&mut self) { for byte in self { byte.make_ascii_lowercase() } }
    fn make_ascii_uppercase(&mut self) { for byte in self { byte.make_ascii_uppercase() } }
    fn to_ascii_lowercase(&self) -> Vec<u8> { self.iter().map(u8::to_ascii_lowercase).collect() }
    fn to_ascii_uppercase(&self) -> Vec<u8> { self.iter().map(u8::to_ascii_uppercase).collect() }
}

#[derive(Clone, Copy, Debug)]
struct Utf8Error;
fn from_utf8(bytes: &[u8]) -> Result<&str, Utf8Error> {
    let mut at = 0;
    while at < bytes.len() {
        let length = if bytes[at] < 0x80 { 1 } else if bytes[at] < 0xe0 { 2 } else if bytes[at] < 0xf0 { 3 } else { 4 };
        if length > 1 {
            let own = bytes.get(at..at + length).ok_or(Utf8Error)?;
            let is_in_range = matches!((own[0], own[1]), (0xc2..=0xdf | 0xe1..=0xec | 0xee..=0xef | 0xf1..=0xf3, _) | (0xe0, 0xa0..) | (0xed, ..0xa0) | (0xf0, 0x90..) | (0xf4, ..0x90));
            if !is_in_range || own[1..].iter().any(|byte| starts_a_letter(*byte)) { return Err(Utf8Error) }
        }
        at += length;
    }
    Ok(same(bytes))
}

trait FromStr: Sized { type Err; fn from_str(text: &str) -> Result<Self, Self::Err>; }
/// It does not say why.
#[derive(Clone, Copy, Debug)]
struct ParseIntError;
impl PartialEq for ParseIntError { fn eq(&self, other: &Self) -> bool { refuse("a comparison of two `ParseIntError`s") } }
impl<T: Integer> FromStr for T { type Err = ParseIntError; fn from_str(text: &str) -> Result<T, ParseIntError> { T::from_str_radix(text, 10) } }
fn parsed<T>(text: &str, radix: u32) -> Option<T> {
    assert!(2 <= radix && radix <= 36, "from_ascii_radix: radix must lie in the range `[2, 36]`");
    let is_negative = least::<T>() < 0 && text.starts_with('-');
    let digits = if is_negative || text.starts_with('+') { &text[1..] } else { text };
    let mut size: Big = 0;
    for byte in digits.bytes() { size = size * big(radix) + big((byte as char).to_digit(radix)?) }
    checked(if is_negative { 0 - size } else { size }).filter(|_| !digits.is_empty())
}

#[heap] #[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct String(Vec<u8>);

impl String {
    fn new() -> String { String(Vec::new()) }
    fn with_capacity(count: usize) -> String { String(Vec::with_capacity(count)) }
    fn from_utf8(bytes: Vec<u8>) -> Result<String, Utf8Error> { from_utf8(&bytes).map(string) }
    fn len(&self) -> usize { self.0.len() }
    fn is_empty(&self) -> bool { self.0.is_empty() }
    fn as_str(&self) -> &str { same(&self.0.0) }
    fn as_mut_str(&mut self) -> &mut str { same(&mut self.0.0) }
    fn as_bytes(&self) -> &[u8] { &self.0 }
    fn into_bytes(self) -> Vec<u8> { self.0 }
    fn into_boxed_str(self) -> Box<str> { same(self.0) }
    fn reserve(&mut self, count: usize) { self.0.reserve(count) }
    fn clear(&mut self) { *self = String::new() }
    fn push(&mut self, letter: char) { self.push_str(same(&encoded(letter).0)) }
    fn push_str(&mut self, more: &str) {
        if is_opaque(&self.0.0) || is_opaque(more) { *self = string(same(opaque())) } else { self.0.extend_from_slice(more.as_bytes()) }
    }
    fn pop(&mut self) -> Option<char> { let (at, last) = self.char_indices().next_back()?; self.0.truncate(at); Some(last) }
    fn truncate(&mut self, length: usize) { if length < self.len() { *self = string(&self[..length]) } }
    fn split_off(&mut self, at: usize) -> String { string(self.drain(at..).as_str()) }
    fn insert(&mut self, at: usize, letter: char) { self.replace_range(at..at, same(&encoded(letter).0)) }
    fn insert_str(&mut self, at: usize, more: &str) { self.replace_range(at..at, more) }
    fn remove(&mut self, at: usize) -> char {
        let Some(letter) = self[at..].chars().next() else { panic!("cannot remove a char from the end of a string") };
        self.replace_range(at..at + letter.len_utf8(), "");
        letter
    }
    fn drain<R: RangeBounds<usize>>(&mut self, range: R) -> Chars { let taken = self[range].chars(); self.replace_range(range, ""); taken }
    fn replace_range<R: RangeBounds<usize>>(&mut self, range: R, with: &str) {
        let ends = self.pgcl_part(range);
        *self = string(&self[..ends.start]) + with + &self[ends.end..];
    }
    fn retain<F: FnMut(char) -> bool>(&mut self, mut test: F) { *self = self.chars().filter(|own| test(*own)).collect() }
}

impl Display for String {}
impl Deref for String { type Target = str; fn deref(&self) -> &str { self.as_str() } }
impl DerefMut for String { fn deref_mut(&mut self) -> &mut str { self.as_mut_str() } }
impl AsRef<str> for String { fn as_ref(&self) -> &str { self } }
impl AsRef<[u8]> for String { fn as_ref(&self) -> &[u8] { &self.0 } }
impl From<&str> for String { fn from(text: &str) -> String { string(text) } }
impl From<&String> for String { fn from(text: &String) -> String { *text } }
impl From<char> for String { fn from(letter: char) -> String { String(encoded(letter)) } }
impl From<&str> for Vec<u8> { fn from(text: &str) -> Vec<u8> { string(text).0 } }
impl From<String> for Vec<u8> { fn from(text: String) -> Vec<u8> { text.0 } }
impl Add<&str> for String { type Output = String; fn add(mut self, more: &str) -> String { self.push_str(more); self } }
impl AddAssign<&str> for String { fn add_assign(&mut self, more: &str) { self.push_str(more) } }
impl PartialEq<str> for String { fn eq(&self, other: &str) -> bool { self.as_str() == other } }
impl PartialEq<&str> for String { fn eq(&self, other: &&str) -> bool { self.as_str() == *other } }
impl PartialEq<String> for str { fn eq(&self, other: &String) -> bool { self == other.as_str() } }
impl PartialEq<String> for &str { fn eq(&self, other: &String) -> bool { *self == other.as_str() } }

/// What a `String` can be collected from.
trait Piece { fn pgcl_add_to(self, text: &mut String); }
impl Piece for char { fn pgcl_add_to(self, text: &mut String) { text.push(self) } }
impl Piece for &char { fn pgcl_add_to(self, text: &mut String) { text.push(*self) } }
impl Piece for &str { fn pgcl_add_to(self, text: &mut String) { text.push_str(self) } }
impl Piece for String { fn pgcl_add_to(self, text: &mut String) { text.push_str(&self) } }
impl<P: Piece> Extend<P> for String { fn extend<I: IntoIterator<Item = P>>(&mut self, items: I) { items.into_iter().for_each(|own| own.pgcl_add_to(self)) } }
impl<P: Piece> FromIterator<P> for String { fn from_iter<I: IntoIterator<Item = P>>(items: I) -> String { extended(String::new(), items) } }

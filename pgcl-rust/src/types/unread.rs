//! The names of all members that the standard library has, so that one which `library/` lacks is not taken for the user's.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::Head;

/// A line for each type or trait: its name, and those of its members. `&` or `&mut` before one says how it takes `self`,
/// and `::` that it does not. `scripts/list-std-members` writes it.
const LIST: &str = include_str!("../../library/members.txt");

#[derive(Clone, PartialEq)]
pub(super) enum Receiver {
    None,
    Value,
    Borrowed(Head),
}

/// How the member with a name takes `self`, if the standard library's type or trait has one.
pub(super) fn standard_member(owner: &str, name: &str) -> Option<Receiver> {
    static LINES: LazyLock<HashMap<&str, &str>> =
        LazyLock::new(|| LIST.lines().filter_map(|line| line.split_once(' ')).collect());
    let found = LINES.get(owner)?.split(' ').filter_map(|own| own.strip_suffix(name));
    found.into_iter().find_map(|prefix| match prefix {
        "" => Some(Receiver::Value),
        "::" => Some(Receiver::None),
        "&" => Some(Receiver::Borrowed(Head::Ref)),
        "&mut:" => Some(Receiver::Borrowed(Head::Mut)),
        _ => None,
    })
}

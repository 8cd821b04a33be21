//! Types as values. What is claimed of types, such as `T: Clone`, is written as one too.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use num_bigint::BigInt;
use pgcl_syntax::Word;

use crate::items::{ItemId, Items};

#[derive(Clone, Debug)]
pub(crate) struct Ty(Rc<Inner>);

#[derive(Debug)]
struct Inner {
    head: Head,
    parts: Box<[Ty]>,
    hash: u64,
    /// Which of [`Ty::VARIABLE`] and its kin are in it.
    contents: u8,
    size: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    /// One that is still to be inferred.
    Var(usize),
    /// A generic parameter of the item at hand, by its position and its name.
    Param(usize, Rc<str>),
    Bool,
    Char,
    Str,
    Int(Word),
    /// The library's integers, which have no bounds.
    Big,
    /// With its number of bits.
    Float(u8),
    Tuple,
    /// Of an element and a length.
    Array,
    Slice,
    Ref,
    Mut,
    Data(ItemId),
    /// A length, or another constant among generic arguments.
    Count(BigInt),
    /// A function pointer, or any signature: its parameters and then its result.
    Fn,
    /// One closure or function, with its signature and the tuple of what it captures.
    Closure(usize),
    /// That of an `async` function or block, with its output.
    Future,
    /// With its bounds, which are on [`Head::Subject`].
    Dyn,
    /// The type of a `_` from the model, of which only such bounds are known.
    Given,
    Subject,
    /// The `impl Trait` with a number in the result of a function, with that function's generic arguments.
    Hidden(ItemId, usize),
    /// An associated type, with the arguments of its trait. It is yet to be worked out.
    Assoc(ItemId),
    /// The same, where the bounds of the item at hand say no more of it.
    Rigid(ItemId),
    /// A type whose source is not read, by its path. Its values are only handed on.
    Foreign(Rc<[String]>),
    /// That of a value which is never made, or which only code that is not read makes and uses.
    Unknown,
    /// That of something that has been refused.
    Refused,

    /// The claim that its first part implements a trait, with the others as the arguments.
    Trait(ItemId),
    /// The same for a trait whose source is not read.
    ForeignTrait(Rc<[String]>),
    /// The claim that an associated type is the second part.
    Equals,
}

impl Ty {
    pub const VARIABLE: u8 = 1;
    pub const PARAM: u8 = 2;
    /// What normalising may change.
    pub const ASSOC: u8 = 4;
    pub const HIDDEN: u8 = 8;
    pub const FOREIGN: u8 = 16;

    pub fn of(head: Head, parts: impl IntoIterator<Item = Self>) -> Self {
        Self::new(head, parts.into_iter().collect())
    }

    fn new(head: Head, parts: Box<[Self]>) -> Self {
        let mut contents = match head {
            Head::Var(_) => Self::VARIABLE,
            Head::Param(..) | Head::Rigid(_) => Self::PARAM,
            Head::Assoc(_) => Self::ASSOC,
            Head::Hidden(..) => Self::HIDDEN,
            Head::Foreign(_) | Head::Given | Head::Unknown | Head::Refused => Self::FOREIGN,
            _ => 0,
        };
        let (mut hasher, mut size) = (DefaultHasher::new(), 1_u32);
        head.hash(&mut hasher);
        let mut hash = hasher.finish();
        for part in &parts {
            (contents, size) = (contents | part.0.contents, size.saturating_add(part.0.size));
            hash = (hash.rotate_left(5) ^ part.0.hash).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
        Self(Rc::new(Inner { head, parts, hash, contents, size }))
    }

    pub fn int(name: &str) -> Self {
        Head::Int(Word::named(name).expect("it is an integer type")).into()
    }

    pub fn foreign(name: &str) -> Self {
        Head::Foreign([name.to_owned()].into()).into()
    }

    pub fn function(parameters: impl IntoIterator<Item = Self>, result: Self) -> Self {
        Self::of(Head::Fn, parameters.into_iter().chain([result]))
    }

    /// A type with this as its only part, such as a reference to it.
    pub fn inside(&self, head: Head) -> Self {
        Self::of(head, [self.clone()])
    }

    /// That of a struct or an enum. One of the library's families has it as its last argument.
    pub fn name(&self, items: &Items<'_>) -> Option<String> {
        let item = self.item()?;
        if items.is_marked(item, "family") { self.parts().last()?.name(items) } else { Some(items[item].name.clone()) }
    }

    pub fn head(&self) -> &Head {
        &self.0.head
    }

    pub fn parts(&self) -> &[Self] {
        &self.0.parts
    }

    /// Its first part.
    pub fn inner(&self) -> &Self {
        &self.0.parts[0]
    }

    pub fn is(&self, head: &Head) -> bool {
        self.head() == head
    }

    pub fn has(&self, contents: u8) -> bool {
        self.0.contents & contents != 0
    }

    /// The number of its parts at all depths.
    pub fn size(&self) -> u32 {
        self.0.size
    }

    pub fn is_a_reference(&self) -> bool {
        matches!(self.head(), Head::Ref | Head::Mut)
    }

    pub fn word(&self) -> Option<Word> {
        if let Head::Int(word) = self.head() { Some(*word) } else { None }
    }

    pub fn item(&self) -> Option<ItemId> {
        if let Head::Data(item) = self.head() { Some(*item) } else { None }
    }

    /// The parameters and the result of a [`Head::Fn`].
    pub fn split_result(&self) -> (&[Self], &Self) {
        self.parts().split_last().map(|(result, parameters)| (parameters, result)).expect("a function has a result")
    }

    pub fn map(&self, change: impl FnMut(&Self) -> Self) -> Self {
        Self::of(self.head().clone(), self.parts().iter().map(change))
    }

    /// With these for its parameters.
    pub fn substituted(&self, arguments: &[Self]) -> Self {
        match self.head() {
            _ if !self.has(Self::PARAM) => self.clone(),
            Head::Param(position, _) => arguments.get(*position).cloned().unwrap_or_else(|| Head::Unknown.into()),
            Head::Rigid(member) => {
                Self::of(Head::Assoc(*member), self.parts().iter().map(|part| part.substituted(arguments)))
            }
            _ => self.map(|part| part.substituted(arguments)),
        }
    }

    /// With each outermost part replaced for which `replace` has a type.
    pub fn replaced(&self, replace: &mut dyn FnMut(&Self) -> Option<Self>) -> Self {
        replace(self).unwrap_or_else(|| {
            if self.parts().is_empty() { self.clone() } else { self.map(|part| part.replaced(replace)) }
        })
    }

    /// Calls `see` on it and on its parts at all depths, where they have some contents.
    pub fn visit(&self, contents: u8, see: &mut dyn FnMut(&Self)) {
        if contents == 0 || self.has(contents) {
            see(self);
            self.parts().iter().for_each(|part| part.visit(contents, see));
        }
    }

    /// The names of the traits among some bounds.
    pub fn names_of_traits(bounds: &[Self], items: &Items<'_>) -> Vec<String> {
        let name = |bound: &Self| match bound.head() {
            Head::Trait(item) => Some(items[*item].name.clone()),
            Head::ForeignTrait(path) => path.last().cloned(),
            _ => None,
        };
        bounds.iter().filter_map(name).filter(|name| name != "Sized").collect()
    }

    pub fn text(&self, items: &Items<'_>) -> String {
        if self.size() > 256 {
            return "…".into();
        }
        let parts: Vec<_> = self.parts().iter().map(|part| part.text(items)).collect();
        let applied = |name: &str, parts: &[String]| {
            if parts.is_empty() { name.to_owned() } else { format!("{name}<{}>", parts.join(", ")) }
        };
        match self.head() {
            Head::Var(_) | Head::Unknown | Head::Refused | Head::Subject => "_".into(),
            Head::Param(_, name) => name.to_string(),
            Head::Bool => "bool".into(),
            Head::Char => "char".into(),
            Head::Str => "str".into(),
            Head::Int(word) => word.to_string(),
            Head::Big => "an integer".into(),
            Head::Float(bits) => format!("f{bits}"),
            Head::Tuple => format!("({})", parts.join(", ")),
            Head::Array | Head::Slice => format!("[{}]", parts.join("; ")),
            Head::Ref => format!("&{}", parts[0]),
            Head::Mut => format!("&mut {}", parts[0]),
            Head::Data(item) if items.is_marked(*item, "family") => {
                let shown: Vec<_> = parts[..parts.len() - 1].iter().filter(|own| *own != "()").cloned().collect();
                applied(&parts[parts.len() - 1], &shown)
            }
            Head::Data(item) => applied(&items[*item].name, &parts),
            Head::Count(count) => count.to_string(),
            Head::Fn => format!("fn({}) -> {}", parts[..parts.len() - 1].join(", "), parts[parts.len() - 1]),
            Head::Closure(_) => parts[0].replacen("fn", "impl Fn", 1),
            Head::Future => format!("impl Future<Output = {}>", parts[0]),
            Head::Dyn => format!("dyn {}", Self::names_of_traits(self.parts(), items).join(" + ")),
            Head::Given => format!("impl {}", Self::names_of_traits(self.parts(), items).join(" + ")),
            Head::Hidden(item, _) => format!("the result of {}", items[*item].name),
            Head::Assoc(item) | Head::Rigid(item) => format!("{}::{}", parts[0], items[*item].name),
            Head::Foreign(path) => applied(&path.join("::"), &parts),
            Head::Trait(item) => format!("{}: {}", parts[0], applied(&items[*item].name, &parts[1..])),
            Head::ForeignTrait(path) => format!("{}: {}", parts[0], path.join("::")),
            Head::Equals => parts.join(" = "),
        }
    }
}

impl From<Head> for Ty {
    fn from(head: Head) -> Self {
        Self::new(head, Box::default())
    }
}

impl PartialEq for Ty {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
            || self.0.hash == other.0.hash && self.0.head == other.0.head && self.0.parts == other.0.parts
    }
}

impl Eq for Ty {}

impl Hash for Ty {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

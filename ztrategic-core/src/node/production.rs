//! Constructors, as data.

/// One constructor of a type.
#[derive(Debug)]
pub struct Production {
    /// Tells derived types apart, and is the same for every instance of a generic type.
    pub family: u64,
    /// The position among the type's constructors.
    pub index: usize,
    /// The enum that it belongs to, or nothing.
    pub owner: &'static str,
    /// Its own name.
    pub name: &'static str,
    /// The name or number of each field that is a child.
    pub fields: &'static [&'static str],
    /// The name or number of each field that is marked as a leaf, or is skipped or may be.
    pub closed: &'static [&'static str],
    /// How it holds its children.
    pub form: Form,
}

impl Production {
    /// The production of every built-in leaf.
    pub const LEAF: &'static Self = &Self::built_in("", &[], Form::Leaf);
    /// The production of every sequence.
    pub const SEQUENCE: &'static Self = &Self::built_in("", &[], Form::Sequence);
    /// The production of every map.
    pub const MAP: &'static Self = &Self::built_in("", &[], Form::Map);
    /// The production of a variant that a `non_exhaustive` enum has and its description has not.
    pub const UNDESCRIBED: &'static Self = &Self::built_in("_", &[], Form::Positional);

    pub(crate) const fn built_in(
        name: &'static str,
        fields: &'static [&'static str],
        form: Form,
    ) -> Self {
        Self {
            family: 0,
            index: 0,
            owner: "",
            name,
            fields,
            closed: &[],
            form,
        }
    }

    /// The name of the numbered field that `back` others follow.
    pub(crate) fn field_from_end(&self, back: usize) -> Option<&'static str> {
        let numbered = || {
            (self.fields.iter().chain(self.closed))
                .filter_map(|&name| Some((name.parse::<usize>().ok()?, name)))
        };
        let wanted = numbered().max()?.0.checked_sub(back)?;
        numbered().find_map(|(number, name)| (number == wanted).then_some(name))
    }

    /// The family of a type in `module`, whose name and constructors have this `hash`. It goes on as FNV-1a.
    pub const fn family(mut hash: u64, module: &str) -> u64 {
        let mut bytes = module.as_bytes();
        while let [byte, rest @ ..] = bytes {
            hash = (hash ^ *byte as u64).wrapping_mul(0x100_0000_01b3);
            bytes = rest;
        }
        hash
    }
}

/// The names of those fields of a constructor that are children, where that depends on its type's arguments.
#[derive(Debug)]
pub struct Names<const N: usize>([&'static str; N], usize);

impl<const N: usize> Names<N> {
    /// Each name comes with whether its field is skipped.
    #[must_use]
    pub const fn new(all: [(&'static str, bool); N]) -> Self {
        let (mut this, mut field) = (Self([""; N], 0), 0);
        while field < N {
            this.0[this.1] = all[field].0;
            this.1 += !all[field].1 as usize;
            field += 1;
        }
        this
    }

    /// Those that are not.
    #[must_use]
    pub const fn children(&'static self) -> &'static [&'static str] {
        self.0.split_at(self.1).0
    }
}

/// How a node holds its children.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// It has none.
    Leaf,
    /// In numbered fields.
    Positional,
    /// In named fields.
    Named,
    /// As any number of elements.
    Sequence,
    /// As the values of a map.
    Map,
}

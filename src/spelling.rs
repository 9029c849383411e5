//! Messages that name an option, in the words of the front end that shows them.

use std::fmt::{self, Display};

/// How a message writes the options that it names.
///
/// Errors and warnings give the way out, which is often an option. A program that shows them to its
/// own users picks the spelling that those users type.
///
/// ```
/// use wirethin::{Algo, Spelling, Volume};
///
/// let error = wirethin::thin(&Volume::new(4, 4, 4), Algo::GuoHall).unwrap_err();
/// assert!(error.spelled(Spelling::Plain).contains("`slices`"));
/// assert!(error.spelled(Spelling::Keywords).contains("slices=True"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Spelling {
    /// By its name alone, as in `` `min_branch` ``.
    Plain,
    /// As a flag of a command, with dashes.
    Flags,
    /// As a keyword argument in Python, as in `min_branch=5`.
    Keywords,
}

impl Spelling {
    const ALL: [Self; 3] = [Self::Plain, Self::Flags, Self::Keywords];

    /// The option as such. Give its name in snake case.
    pub(crate) fn option(self, name: &str) -> String {
        match self {
            Self::Plain => format!("`{name}`"),
            Self::Flags => format!("--{}", name.replace('_', "-")),
            Self::Keywords => name.to_owned(),
        }
    }

    /// A Boolean option, switched on.
    pub(crate) fn switch(self, name: &str) -> String {
        match self {
            Self::Plain | Self::Flags => self.option(name),
            Self::Keywords => format!("{name}=True"),
        }
    }

    /// An option set to a number, or to a letter that stands for one.
    pub(crate) fn number(self, name: &str, value: impl Display) -> String {
        match self {
            Self::Plain => format!("`{name}` = {value}"),
            Self::Flags => format!("{} {value}", self.option(name)),
            Self::Keywords => format!("{name}={value}"),
        }
    }

    /// An option set to one of its named choices.
    pub(crate) fn choice(self, name: &str, value: impl Display) -> String {
        match self {
            Self::Plain | Self::Flags => self.number(name, value),
            Self::Keywords => format!("{name}=\"{value}\""),
        }
    }
}

/// One message in every spelling. It can travel inside a [`std::io::Error`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Message([String; Spelling::ALL.len()]);

impl Message {
    #[cfg(feature = "io")]
    pub fn new(write: impl Fn(Spelling) -> String) -> Self {
        Self(Spelling::ALL.map(write))
    }

    pub fn spelled(&self, spelling: Spelling) -> &str {
        &self.0[spelling as usize]
    }
}

impl Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.spelled(Spelling::Plain))
    }
}

impl std::error::Error for Message {}

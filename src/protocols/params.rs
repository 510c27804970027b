//! Named settings of a protocol family.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use itertools::Itertools;

use crate::model::text::suggestion;
use crate::model::{Error, Result, bail, ensure};

/// Values by name, as `--param` gives them. They parse from text such as `states=5,seed=1`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Params {
    values: BTreeMap<String, String>,
}

impl Params {
    /// Sets one value.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl fmt::Display) -> Self {
        self.values.insert(name.into(), value.to_string());
        self
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.values.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub(crate) fn text(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(String::as_str)
    }

    /// A number within `range`, or `default` if none is given.
    pub(super) fn number<T: FromStr + PartialOrd + fmt::Display>(
        &self,
        name: &str,
        range: std::ops::RangeInclusive<T>,
        default: T,
    ) -> Result<T> {
        let Some(text) = self.text(name) else { return Ok(default) };
        match text.parse() {
            Ok(value) if range.contains(&value) => Ok(value),
            _ => bail!(
                "`{name}={text}` is not allowed: give a number from {} to {}",
                range.start(),
                range.end()
            ),
        }
    }

    /// Fails on a name that `protocol` does not know.
    pub(crate) fn ensure_known(&self, protocol: &str, known: &[&str]) -> Result<()> {
        let Some((name, _)) = self.iter().find(|(name, _)| !known.contains(name)) else {
            return Ok(());
        };
        ensure!(!known.is_empty(), "`{protocol}` takes no parameters; leave out `{name}`");
        bail!("`{protocol}` has no parameter `{name}`; {}", suggestion(name, known))
    }
}

impl FromStr for Params {
    type Err = Error;

    /// A piece without `=` continues the value before it, so `omit=a,b` is one setting.
    fn from_str(text: &str) -> Result<Self> {
        let mut settings: Vec<(&str, String)> = Vec::new();
        for piece in text.split(',').map(str::trim).filter(|piece| !piece.is_empty()) {
            match (piece.split_once('='), settings.last_mut()) {
                (Some((name, value)), _) => settings.push((name.trim(), value.trim().into())),
                (None, Some((_, value))) => *value = format!("{value},{piece}"),
                (None, None) => bail!("the parameter `{piece}` has no value; write NAME=VALUE"),
            }
        }
        if let Some(name) = settings.iter().map(|(name, _)| name).duplicates().next() {
            bail!("the parameter `{name}` is given twice; give it once, a list as `{name}=A,B`");
        }
        Ok(Self {
            values: settings.into_iter().map(|(name, value)| (name.into(), value)).collect(),
        })
    }
}

impl fmt::Display for Params {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.iter().map(|(name, value)| format!("{name}={value}")).format(","))
    }
}

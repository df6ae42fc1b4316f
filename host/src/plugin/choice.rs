//! `NAME@VERSION`, as `--use` takes it.

use std::fmt;
use std::str::FromStr;

use semver::VersionReq;

use super::canonical_name;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    /// With `_` for `-`.
    pub name: String,
    /// A bare `1.2.3` is that version alone, and a bare `1.2` any 1.2.x.
    pub version: VersionReq,
}

impl FromStr for Choice {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text.split_once('@').filter(|(name, _)| !name.is_empty());
        let (name, written) = parts.ok_or("write NAME@VERSION, as in queueing@1.0.0")?;
        let operator = if written.starts_with(|c: char| c.is_ascii_digit()) { "=" } else { "" };
        let version = VersionReq::parse(&format!("{operator}{written}"))
            .map_err(|error| format!("`{written}` is not a version such as 1.2.0: {error}"))?;
        Ok(Self { name: canonical_name(name), version })
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}@{}", self.name, self.version.to_string().trim_start_matches('='))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_version_is_exact_as_far_as_it_is_written() {
        for (text, version, expected) in [
            ("a@1.2.0", "1.2.0", true),
            ("a@1.2.0", "1.2.1", false),
            ("a@1.2", "1.2.7", true),
            ("a@1.2", "1.3.0", false),
            ("a@>=1.2", "2.0.0", true),
            ("a@2.0.0-rc.1", "2.0.0-rc.1", true),
        ] {
            let choice: Choice = text.parse().unwrap();
            assert_eq!(choice.version.matches(&version.parse().unwrap()), expected, "{text}");
            assert_eq!(choice.to_string(), text);
        }
        assert!(["a", "@1", "a@", "a@new"].iter().all(|text| text.parse::<Choice>().is_err()));
    }
}

//! Plugins' names, and the files that go by them.

use std::path::Path;

/// Cargo writes `_` for `-` in a library's name, so the two are one here.
pub fn canonical_name(name: &str) -> String {
    name.replace('-', "_")
}

/// The `foo-1.2` of `libfoo-1.2.so`.
fn stem(path: &Path) -> Option<String> {
    let file = path.file_name()?.to_string_lossy();
    Some(file.strip_prefix("lib")?.strip_suffix(".so")?.into())
}

/// The plugin that a file is by its name alone: `foo` for `libfoo.so` and `libfoo-ANYTHING.so`.
pub(super) fn of_file(path: &Path) -> Option<String> {
    stem(path)?.split('-').next().filter(|name| !name.is_empty()).map(Into::into)
}

/// Whether the file is `libNAME.so` or `libNAME-ANYTHING.so`, where NAME may itself hold a `-`.
pub(super) fn fits(name: &str, path: &Path) -> bool {
    let stem = stem(path).unwrap_or_default();
    stem.split_at_checked(name.len()).is_some_and(|(start, rest)| {
        !name.is_empty()
            && canonical_name(start) == canonical_name(name)
            && (rest.is_empty() || rest.starts_with('-'))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_fits_its_plugin_and_no_other() {
        for (name, file, expected) in [
            ("foo", "libfoo.so", true),
            ("foo", "libfoo-1.2-old.so", true),
            ("my-model", "libmy_model.so", true),
            ("my_model", "libmy-model-2.so", true),
            ("foo", "libfoo_bar.so", false),
            ("foo", "libfoo.so.bak", false),
            ("foo", "libfo\u{f6}.so", false),
            ("", "notes.txt", false),
        ] {
            assert_eq!(fits(name, Path::new(file)), expected, "{name} {file}");
        }
        assert_eq!(of_file(Path::new("a/libfoo-1.2.so")).as_deref(), Some("foo"));
        assert_eq!(of_file(Path::new("lib.so")), None);
    }
}

//! A crate's name, from a folder's.

use crate::plugin::canonical_name;

/// The longest that crates.io takes.
const LONGEST: usize = 64;

/// What cargo or rustc refuses or confuses as a library's name, and the plugins that a new one
/// would hide.
const TAKEN: &str = "abstract alloc as async await become box break const continue core crate do \
    dyn else enum extern false final fn for gen if impl in let loop macro match mod move mut \
    override priv proc_macro pub ref return self static std struct super test trait true try type \
    typeof unsafe unsized use virtual where while yield \
    parsimony_abi parsimony_api parsimony_macros serde network phold queueing";

/// The nearest name that can be built, or `None` if the folder's has no ASCII letter or digit.
pub fn of_crate(folder: &str) -> Option<String> {
    let folder = folder.to_ascii_lowercase();
    let words = folder.split(|c: char| !c.is_ascii_alphanumeric() && c != '-' && c != '_');
    let mut name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
    if name.trim_start_matches(['-', '_']).starts_with(|c: char| c.is_ascii_digit()) {
        name = format!("model_{}", name.trim_start_matches(['-', '_']));
    }
    name.truncate(LONGEST);
    let name = name.trim_matches(['-', '_']);
    if TAKEN.split_whitespace().any(|taken| taken == canonical_name(name)) {
        return Some(format!("{name}_model"));
    }
    (!name.is_empty()).then(|| name.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_folder_with_a_letter_gives_a_name_that_builds() {
        for (folder, name) in [
            ("call-centre", Some("call-centre")),
            ("My Model (v2.1)", Some("my_model_v2_1")),
            ("2024-study", Some("model_2024-study")),
            (".hidden", Some("hidden")),
            ("--x--", Some("x")),
            ("loop", Some("loop_model")),
            ("parsimony-api", Some("parsimony-api_model")),
            ("queueing", Some("queueing_model")),
            ("\"; rm", Some("rm")),
            ("\u{6a21}\u{578b}", None),
        ] {
            assert_eq!(of_crate(folder).as_deref(), name, "{folder}");
        }
        assert_eq!(of_crate(&"a".repeat(200)).unwrap().len(), LONGEST);
    }
}

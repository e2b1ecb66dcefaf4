//! Users' text as LaTeX that pdflatex sets without any package.

use linelab_core::input::printable;
use unicode_normalization::UnicodeNormalization;

use super::characters::latex_for;

/// A character that pdflatex cannot set would stop it, and so appears as its code.
pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::new();
    let mut previous = None;
    for c in characters(text) {
        if previous.is_some_and(|previous| make_a_ligature(previous, c)) {
            escaped += "{}";
        }
        escaped += &latex_for(c).unwrap_or_else(|| code(c));
        previous = Some(c);
    }
    escaped
}

/// The characters of which `escape` keeps only the code.
pub(in crate::render) fn unsettable(text: &str) -> Vec<char> {
    if text.is_ascii() {
        return Vec::new();
    }
    let mut found = characters(text);
    found.retain(|&c| latex_for(c).is_none());
    found
}

pub(super) fn code(c: char) -> String {
    format!("(U+{:04X})", u32::from(c))
}

/// Accents are joined to their letters, which macOS keeps apart in file names.
fn characters(text: &str) -> Vec<char> {
    printable(text).nfc().collect()
}

/// Whether TeX would melt the two into another character, as it makes a dash of two hyphens.
fn make_a_ligature(left: char, right: char) -> bool {
    match right {
        '-' | '‐'..='―' => matches!(left, '-' | '‐'..='―'),
        '\'' | '’' => matches!(left, '\'' | '’'),
        '‘' => matches!(left, '‘' | '!' | '?'),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::{escape, unsettable};

    #[test]
    fn what_pdflatex_can_set_is_kept() {
        assert_eq!(escape("Dvořák µ ± — “q” ‘q’"), "Dvořák µ ± — “q” ‘q’");
        assert_eq!(escape("Dvor\u{30c}a\u{301}k"), "Dvořák");
        assert_eq!(
            escape("Δθ ≠ x₁"),
            r"$\Delta$$\theta$ $\neq$ x\textsubscript{1}"
        );
        assert_eq!(escape("ę"), r"{\fontencoding{T1}\selectfont ę}");
        assert_eq!(escape("ệ ỉ"), r"\d{\^{e}} (U+1EC9)");
    }

    #[test]
    fn the_rest_appears_as_its_code() {
        assert_eq!(escape("é日"), "é(U+65E5)");
        assert_eq!(unsettable("é日"), ['日']);
    }

    #[test]
    fn neighbours_do_not_melt() {
        assert_eq!(escape("--flag 5'' 1–2"), "-{}-flag 5'{}' 1--2");
    }
}

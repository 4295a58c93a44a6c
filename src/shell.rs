//! Commands that we print for people to paste, or write into scripts.

use std::path::Path;

/// One word for this system's shell, whatever it holds. It has quotes only if it needs them.
pub fn quote(word: &str) -> String {
    if cfg!(windows) { quote_for_windows(word) } else { quote_for_sh(word) }
}

fn is_plain(word: &str, marks: &str) -> bool {
    !word.is_empty()
        && !word.starts_with('=')
        && word.chars().all(|c| c.is_alphanumeric() || marks.contains(c))
}

pub fn quote_for_sh(word: &str) -> String {
    if is_plain(word, "%+,-./:=@_") { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// Double quotes serve both PowerShell and the Command Prompt. A word that either would expand within those is quoted
/// for PowerShell, which takes curly quotes for straight ones.
fn quote_for_windows(word: &str) -> String {
    if is_plain(word, r"+-./:=_\") {
        word.into()
    } else if word.contains(['$', '`', '"', '“', '”', '„']) || word.matches('%').count() > 1 {
        let doubled = |word: String, mark: char| word.replace(mark, &format!("{mark}{mark}"));
        format!("'{}'", "'‘’‚‛".chars().fold(word.into(), doubled))
    } else {
        format!("\"{word}\"")
    }
}

/// The same for a file, which must not pass for an option.
pub fn quote_path(path: &Path) -> String {
    let name = path.to_string_lossy();
    quote(&if name.starts_with('-') { format!("./{name}") } else { name.into() })
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn the_shell_reads_each_word_back() {
        let words = ["a.toml", "my song.toml", "it's", "$HOME `x` *", "", "~", "a;b\n#c", "née", "x=1:y"];
        let line = format!("printf '%s|' {}", words.map(quote).join(" "));
        let printed = std::process::Command::new("sh").args(["-c", &line]).output().unwrap().stdout;
        assert_eq!(String::from_utf8(printed).unwrap(), words.join("|") + "|");
        assert_eq!(quote_path("-a.toml".as_ref()), "./-a.toml");
    }

    #[test]
    fn the_shells_of_windows_expand_nothing() {
        let words = [r"C:\Music\a.toml", "it's a & b.toml", "f/%05d.png", "Ke$ha’s 'hit'", "%TEMP%"];
        let quoted = [words[0], "\"it's a & b.toml\"", "\"f/%05d.png\"", "'Ke$ha’’s ''hit'''", "'%TEMP%'"];
        assert_eq!(words.map(quote_for_windows), quoted);
    }
}

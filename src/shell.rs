//! Commands that we print for people to paste, or write into scripts.

use std::path::Path;

/// One word for the shell, whatever it holds. It has quotes only if it needs them.
pub fn quote(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "%+,-./:=@_".contains(c);
    if !word.is_empty() && !word.starts_with('=') && word.chars().all(is_plain) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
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
}

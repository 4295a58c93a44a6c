//! Where a line of text breaks.
//!
//! It breaks at spaces. In a script that has none between its words, a stretch that is too long for a line breaks
//! where Unicode's rules allow it (Standard Annex 14). Those leave Thai and its neighbours to a dictionary, so what
//! is still too long there breaks between letters.

use unicode_linebreak::{BreakClass, break_property, linebreaks};
use unicode_script::{Script, UnicodeScript};
use unicode_segmentation::UnicodeSegmentation;

/// The vowels of Thai and Lao that stand before their consonant, and those that need one after them.
const NEVER_LAST: &str = "เแโใไ\u{e31}\u{e47}ເແໂໃໄ\u{eb1}\u{ebb}";
/// The vowels and signs of Thai, Lao and Burmese that end a syllable, and that Unicode counts as letters of their own.
const NEVER_FIRST: &str = "ะาๅๆฯະາຽໆຯ\u{102b}\u{102c}\u{1038}";
/// They mark a consonant as silent in Thai, and as the last of its syllable in Burmese.
const CLOSING_MARKS: [char; 2] = ['\u{e4c}', '\u{103a}'];

/// Each of the lines `fits`, unless it cannot be broken.
pub fn wrap(text: &str, fits: impl Fn(&str) -> bool) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        let mut gap = " ";
        for piece in pieces(word, &fits) {
            match lines.last_mut() {
                Some(last) if fits(&format!("{last}{gap}{piece}")) => last.extend([gap, piece]),
                _ => lines.push(piece.to_string()),
            }
            gap = "";
        }
    }
    lines
}

/// What stays together of a stretch without spaces.
fn pieces<'a>(word: &'a str, fits: &impl Fn(&str) -> bool) -> Vec<&'a str> {
    if !word.chars().any(is_unspaced) || fits(word) {
        return vec![word];
    }
    let finer = |piece: &'a str| {
        if piece.chars().any(needs_dictionary) && !fits(piece) { letters(piece) } else { vec![piece] }
    };
    cut(word, linebreaks(word).map(|(end, _)| end)).into_iter().flat_map(finer).collect()
}

/// Each consonant with its vowels and marks, and with the punctuation beside it.
fn letters(text: &str) -> Vec<&str> {
    let clusters: Vec<(usize, &str)> = text.grapheme_indices(true).collect();
    let may_part = |before: &str, after: &str| {
        before.starts_with(needs_dictionary)
            && after.starts_with(needs_dictionary)
            && !before.contains(|it| NEVER_LAST.contains(it))
            && !after.starts_with(|it| NEVER_FIRST.contains(it))
            && !after.contains(CLOSING_MARKS)
    };
    let ends = clusters.windows(2).filter(|pair| may_part(pair[0].1, pair[1].1)).map(|pair| pair[1].0);
    cut(text, ends.chain([text.len()]))
}

/// `ends` are the rising bytes at which the pieces end.
fn cut(text: &str, ends: impl Iterator<Item = usize>) -> Vec<&str> {
    let mut start = 0;
    ends.map(|end| &text[std::mem::replace(&mut start, end)..end]).collect()
}

fn is_unspaced(character: char) -> bool {
    use Script::{Bopomofo, Han, Hiragana, Katakana, Tibetan, Yi};
    matches!(character.script(), Han | Hiragana | Katakana | Bopomofo | Yi | Tibetan)
        || needs_dictionary(character)
}

fn needs_dictionary(character: char) -> bool {
    break_property(character.into()) == BreakClass::ComplexContext
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wrapped(text: &str, most_characters: usize) -> String {
        wrap(text, |line| line.chars().count() <= most_characters).join("|")
    }

    #[test]
    fn spaced_scripts_break_at_spaces_alone() {
        assert_eq!(
            wrapped("a well-known  and/or 만델브로트집합 😀😀😀😀😀", 4),
            "a|well-known||and/or|만델브로트집합|😀😀😀😀😀"
        );
    }

    #[test]
    fn chinese_and_japanese_keep_their_punctuation_and_latin_words_together() {
        assert_eq!(wrapped("这是字幕，用来看「分形」。", 4), "这是字|幕，用来|看「分|形」。");
        assert_eq!(wrapped("これはMandelbrot集合です", 11), "これは|Mandelbrot集|合です");
    }

    #[test]
    fn thai_breaks_at_spaces_then_at_marked_words_and_then_between_letters() {
        assert_eq!(wrapped("ภาษา ไทยงาม", 8), "ภาษา|ไทยงาม");
        assert_eq!(wrapped("ภาษา\u{200b}ไทยงาม", 8), "ภาษา\u{200b}|ไทยงาม");
        assert_eq!(wrapped("(เราไปกันที่น้ำตกยักษ์)", 1), "(เรา|ไป|กัน|ที่|น้ำ|ต|ก|ยักษ์)");
    }
}

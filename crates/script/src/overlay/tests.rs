use super::subtitles::parse;

fn lines(text: &str) -> Vec<(f64, f64, String)> {
    parse(text).unwrap().into_iter().map(|line| (line.start, line.end, line.text)).collect()
}

fn expected(all: &[(f64, f64, &str)]) -> Vec<(f64, f64, String)> {
    all.iter().map(|&(start, end, text)| (start, end, text.into())).collect()
}

#[test]
fn the_three_formats_give_the_same_lines() {
    let srt = "1\n00:00:01,500 --> 00:00:03,000 X1:4\n<i>Tom & Jo</i>\n{\\an8}I <3 <you>\n\n\
               2\n00:01:02,000 --> 00:01:04,250\n1999\n";
    let vtt = "WEBVTT a title\n\nSTYLE\n::cue { color: red }\n\nfirst\n00:01.500 --> 00:03.000 line:0\n\
               <v Ann>Tom &amp; <00:02.000>Jo\nI &lt;3 &lt;you&gt;\n\nNOTE not\nsung\n\n01:02.000 --> 01:04.250\n<c.loud>1999</c>";
    let lrc = "[ti:A title]\n[offset:+500]\nby someone\n[01:02:50]1999\n[00:02.00] <00:02.00> Tom & <00:02.40> Jo\n\
               [00:02.00]I <3 <you>\n[00:03.50]\n[01:04.75]";
    for text in [srt, vtt, lrc, &srt.replace('\n', "\n\n"), &srt.replace("\n\n", "\n")] {
        assert_eq!(
            lines(text),
            expected(&[(1.5, 3.0, "Tom & Jo\nI <3 <you>"), (62.0, 64.25, "1999")]),
            "{text}"
        );
    }
}

#[test]
fn what_programs_add_is_not_shown() {
    for text in [
        "WEBVTT\n\n00:01.000 --> 00:02.000\n \nIt&#x27;s<br><ruby>up<rt>aid</rt></ruby>\n\nSTYLE\n::cue {}\n\n00:02.000 --> 00:03.000\n ",
        "1\n00:00:01,000 --> 00:00:02,000\n{i}It&#39;s{/i}\\Nup\n\n\u{feff}1\n00:00:02,000 --> 00:00:03,000\n",
        "[-00:01.00]\n[00:01.00]It's [00:01.50]\n[00:01.00]up\n[00:02.00]\n[00:60.00]",
    ] {
        assert_eq!(lines(text), expected(&[(1.0, 2.0, "It's\nup")]), "{text}");
    }
}

#[test]
fn a_line_ends_when_the_next_starts() {
    let chorus = [(1.0, 5.0, "La"), (5.0, 15.0, "Verse"), (60.0, 70.0, "La")];
    assert_eq!(lines("[00:01][01:00]La\n[00:05]Verse"), expected(&chorus));
    let overlapping = "0:01 --> 0:09\nA\n\n0:05 --> 0:06\nB";
    assert_eq!(lines(overlapping), expected(&[(1.0, 5.0, "A"), (5.0, 6.0, "B")]));
}

#[test]
fn a_mistake_has_its_line() {
    let good = "1\n00:00:01,000 --> 00:00:02,000\nA\n\n2\n";
    for (text, line, word) in [
        (format!("{good}00:00:03,000 -> 00:00:04,000\nB"), 6, "-->"),
        (format!("{good}00:00:73,000 --> 00:01:04,000\nB"), 6, "00:00:73,000"),
        (format!("{good}00:00:05,000 --> 00:00:04,000\nB"), 6, "before"),
        (format!("{good}00:00:05,000 -->"), 6, "not a time"),
        ("[00:01]A\n[00:0x]B".into(), 2, "00:0x"),
        ("[00:01]A\n[offset:soon]".into(), 2, "soon"),
        ("Just the words".into(), 1, "no timed lines"),
    ] {
        let fault = parse(&text).unwrap_err();
        assert!(fault.0 == line && fault.1.contains(word), "{text}: {fault:?}");
    }
}

#[test]
fn any_text_is_refused_or_gives_lines_in_order() {
    let pieces = [
        "\n", "\n\n", "00:01", "0:02,5", " --> ", "[", "]", "<", ">", "{\\", "}", "é", "7", ":", "NOTE",
        "WEBVTT",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut read = 0;
    for _ in 0..20_000 {
        let start = ["[00:01]a\n[", "0:01 --> 0:09\na\n"][random.usize(..2)].to_owned();
        let text = (0..random.usize(..16)).fold(start, |text, _| text + pieces[random.usize(..pieces.len())]);
        let lines = parse(&text).unwrap_or_default();
        assert!(lines.windows(2).all(|pair| pair[0].end <= pair[1].start), "{text}");
        assert!(lines.iter().all(|line| line.start <= line.end), "{text}");
        read += lines.len();
    }
    assert!(read > 10_000);
}

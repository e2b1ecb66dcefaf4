//! Which code page a text is in, if it is no Unicode.
//!
//! A task table has few letters outside ASCII, too few for a statistical detector alone. So the
//! text is Windows-1252 unless its letters speak against that, and another page is sure only where
//! they make up the alphabet of one language, or where the detector has much to go by.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, ISO_8859_2, WINDOWS_1250, WINDOWS_1252, WINDOWS_1254};

/// The bytes that Windows-1252 leaves out, and those of `‚ƒˆ`, which Western text hardly has.
const UNWESTERN_BYTES: &[u8] = b"\x81\x82\x83\x88\x8D\x8F\x90\x9D";
/// So many non-ASCII letters in a row are taken for a word in another script. With fewer, Western
/// words would be refused; with more, short foreign ones would be garbled.
const FOREIGN_WORD_BYTES: usize = 4;
/// The detector alone is trusted from this many non-ASCII bytes on. With fewer it would garble
/// more names; with more, users would have to name the encoding more often.
const TRUSTED_BYTES: usize = 24;
/// How many bytes of lines outside ASCII are looked at. More would only take longer.
const SAMPLE_BYTES: usize = 1 << 16;

/// The small letters outside ASCII of French, German, Spanish, Portuguese, Italian, the
/// Scandinavian languages and Dutch.
const WESTERN_ALPHABETS: [&str; 7] = [
    "àâæçéèêëîïôœùûüÿø",
    "äöüßéø",
    "áéíñóúüø",
    "àáâãçéêíóôõúüø",
    "àèéìòùø",
    "åäæéöøü",
    "áèéëïóöüø",
];
const POLISH: &str = "ąćęłńóśźż";
const CZECH_AND_SLOVAK: &str = "áäčďéěíĺľňóôŕřšťúůýž";
/// Alphabets that Windows-1252 garbles, each with a code page that holds it.
const OTHER_ALPHABETS: [(&Encoding, &str); 8] = [
    (WINDOWS_1254, "âçğıİîöşûü"),
    (WINDOWS_1250, POLISH),
    (WINDOWS_1250, CZECH_AND_SLOVAK),
    (WINDOWS_1250, "áéíóöőúüű"),
    (WINDOWS_1250, "ăâîşţ"),
    (WINDOWS_1250, "čćđšž"),
    (ISO_8859_2, POLISH),
    (ISO_8859_2, CZECH_AND_SLOVAK),
];
/// What letters of those alphabets become in Windows-1252, and no Western word holds. The last six
/// are Icelandic, which shows by its other letters.
const STRAY_CHARACTERS: &str = "£¥¹³¿¯¼¾±¶¦¡ðþýÐÞÝ";

/// What speaks against Windows-1252.
#[derive(Clone, Copy, Debug)]
pub(super) enum Doubt {
    /// The text may make sense in it, but has odd characters, or the detector prefers this page.
    Slight(Option<&'static Encoding>),
    /// This line makes no sense in it.
    Foreign {
        line: usize,
        likeliest: Option<&'static Encoding>,
        is_sure: bool,
    },
}

/// `None` if a text that is not UTF-8 is Windows-1252 by all signs.
pub(super) fn doubt(bytes: &[u8]) -> Option<Doubt> {
    let lines = telling_lines(bytes);
    if is_mostly_utf8(bytes) {
        let (line, _) = lines
            .iter()
            .find(|(_, text)| str::from_utf8(text).is_err())?;
        return Some(Doubt::Foreign {
            line: *line,
            likeliest: None,
            is_sure: false,
        });
    }
    let (first_line, _) = *lines.first()?;
    let sample = sample(&lines);
    let detected = detect(&sample);
    if let Some(Fit { page, is_sure }) = page_by_alphabet(&sample, detected) {
        let garbled = lines
            .iter()
            .find(|(_, text)| decoded(text, page) != decoded(text, WINDOWS_1252));
        return Some(Doubt::Foreign {
            line: garbled.map_or(first_line, |(line, _)| *line),
            likeliest: Some(page),
            is_sure,
        });
    }
    let detector_differs = decoded(&sample, detected) != decoded(&sample, WINDOWS_1252);
    if let Some((line, _)) = lines.iter().find(|(_, text)| is_foreign(text)) {
        let evidence = sample.iter().filter(|byte| !byte.is_ascii()).count();
        return Some(Doubt::Foreign {
            line: *line,
            likeliest: detector_differs.then_some(detected),
            is_sure: detector_differs && evidence >= TRUSTED_BYTES,
        });
    }
    let is_odd = detector_differs || has_stray_character(&decoded(&sample, WINDOWS_1252));
    is_odd.then_some(Doubt::Slight(detector_differs.then_some(detected)))
}

/// The lines that are not all ASCII, each after its number. A comment may hold anything.
fn telling_lines(bytes: &[u8]) -> Vec<(usize, &[u8])> {
    let line_end = if bytes.contains(&b'\n') { b'\n' } else { b'\r' };
    (1..)
        .zip(bytes.split(|&byte| byte == line_end))
        .filter(|(_, line)| !line.is_ascii() && !line.trim_ascii_start().starts_with(b"#"))
        .collect()
}

fn sample(lines: &[(usize, &[u8])]) -> Vec<u8> {
    let mut sample = Vec::new();
    for (_, line) in lines {
        if sample.len() >= SAMPLE_BYTES {
            break;
        }
        sample.extend_from_slice(line);
        sample.push(b'\n');
    }
    sample
}

fn detect(sample: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, true);
    detector.guess(None, Utf8Detection::Deny)
}

fn decoded(bytes: &[u8], page: &'static Encoding) -> String {
    page.decode_without_bom_handling(bytes).0.into_owned()
}

struct Fit {
    page: &'static Encoding,
    /// Whether no other page fits as well.
    is_sure: bool,
}

/// The page in which the letters are those of one language, if they are not so in Windows-1252,
/// and either the detector or a stray character bears that out.
fn page_by_alphabet(sample: &[u8], detected: &'static Encoding) -> Option<Fit> {
    let western = decoded(sample, WINDOWS_1252);
    let has_stray = has_stray_character(&western);
    let mut western_alphabets = WESTERN_ALPHABETS.iter();
    if !has_stray && western_alphabets.any(|alphabet| is_written_in(&western, alphabet)) {
        return None;
    }
    let detected_text = decoded(sample, detected);
    let mut fitting = Vec::new();
    for (page, alphabet) in OTHER_ALPHABETS {
        let text = decoded(sample, page);
        if is_written_in(&text, alphabet) && !has_symbol_in_word(&text) {
            if text == detected_text {
                let is_sure = true;
                return (text != western).then_some(Fit { page, is_sure });
            }
            fitting.push((page, text));
        }
    }
    let &(page, ref text) = fitting.first()?;
    let is_sure = fitting.iter().all(|(_, other)| other == text);
    (has_stray && *text != western).then_some(Fit { page, is_sure })
}

/// `º`, `ª` and `µ` count as letters in Unicode, but are signs in a table.
fn is_written_in(text: &str, alphabet: &str) -> bool {
    text.chars()
        .filter(|c| !c.is_ascii() && c.is_alphabetic() && !"ºªµ".contains(*c))
        .all(|c| alphabet.contains(c) || c.to_lowercase().all(|small| alphabet.contains(small)))
}

fn has_stray_character(text: &str) -> bool {
    // A volume and a Spanish question are no signs of another page.
    let text = text.replace("m³", "m");
    let mut words = text.split(|c: char| !c.is_alphabetic() && !STRAY_CHARACTERS.contains(c));
    words.any(|word| {
        let word = word.trim_start_matches(['¿', '¡']);
        word.contains(|c| STRAY_CHARACTERS.contains(c))
            && word.contains(|c: char| c.is_ascii_alphabetic())
    })
}

fn has_symbol_in_word(text: &str) -> bool {
    let is_symbol = |c: char| !c.is_ascii() && !c.is_alphabetic() && !"\u{a0}°’–—…".contains(c);
    let characters: Vec<char> = text.chars().collect();
    characters.array_windows().any(|&[before, middle, after]| {
        is_symbol(middle) && before.is_alphabetic() && after.is_alphabetic()
    })
}

/// Whether at least half of what is not ASCII is valid UTF-8, which is rare in a code page.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let mut valid = 0;
    let mut invalid = 0;
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        if !chunk.invalid().is_empty() {
            invalid += 1;
        }
    }
    valid >= invalid
}

fn is_foreign(line: &[u8]) -> bool {
    line.iter().any(|byte| UNWESTERN_BYTES.contains(byte))
        || line.windows(FOREIGN_WORD_BYTES).any(is_foreign_word)
}

/// Code pages keep most of their letters above 0xA0. One byte repeated is a rule, and no word.
fn is_foreign_word(run: &[u8]) -> bool {
    run.iter().all(|&byte| byte > 0xA0) && run.iter().any(|&byte| byte != run[0])
}

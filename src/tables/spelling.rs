//! When two pieces of text are the same thing, written differently.

use std::borrow::Cow;

/// `cell` without the spaces and invisible padding around it.
pub(super) fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => cell,
        _ => cell.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\0' | '\u{200b}' | '\u{200e}' | '\u{feff}')
        }),
    }
}

/// Removes the differences that nobody can see: padding, no-break spaces, the kind of line break,
/// and accents stored apart from their letters.
pub(super) fn tidy(cell: &str) -> Cow<'_, str> {
    let cell = trim(cell);
    if cell.is_ascii() && !cell.contains('\r') {
        return cell.into();
    }
    let mut tidied = String::with_capacity(cell.len());
    for c in cell.replace("\r\n", "\n").chars() {
        if let Some(composed) = tidied.chars().next_back().and_then(|letter| compose(letter, c)) {
            tidied.pop();
            tidied.push(composed);
        } else {
            tidied.push(match c {
                '\r' => '\n',
                '\u{a0}' | '\u{2009}' | '\u{202f}' => ' ',
                c => c,
            });
        }
    }
    tidied.into()
}

/// What is left of tidy text when case, typography and repeated spaces are ignored.
pub(super) fn fold(text: &str) -> String {
    let plain = |c| match c {
        '‘' | '’' => '\'',
        '“' | '”' | '„' => '"',
        '–' | '—' | '‑' => '-',
        c => narrow(c),
    };
    let words: Vec<&str> = text.split_whitespace().collect();
    // By way of capitals, so that ß meets SS.
    words
        .join(" ")
        .chars()
        .map(plain)
        .flat_map(char::to_uppercase)
        .flat_map(char::to_lowercase)
        .collect()
}

/// Whether a value has at most two letters, so that its case may be meaning, as in `mW` and `MW`.
pub(super) fn is_short(value: &str) -> bool {
    value.chars().filter(|c| c.is_alphabetic()).nth(2).is_none()
}

/// The key under which spellings of one category meet. A short value keeps its case.
pub(super) fn category_key(value: &str) -> Cow<'_, str> {
    let value = value.strip_suffix('.').filter(|stem| stem.chars().count() > 2).unwrap_or(value);
    if is_short(value) {
        return value.into();
    }
    let plain = |byte: u8| byte.is_ascii_graphic() && !byte.is_ascii_uppercase();
    if value.bytes().all(plain) { value.into() } else { fold(value).into() }
}

/// The ASCII character for a full-width one, as East Asian keyboards type them.
pub(super) fn narrow(c: char) -> char {
    match c {
        '！'..='～' => char::from((u32::from(c) - 0xfee0) as u8),
        c => c,
    }
}

/// Whether a trimmed cell stands for "no value" in a column that is not text.
pub(super) fn is_missing(cell: &str) -> bool {
    const SPELLINGS: [&[&str]; 4] = [
        &["", "?", "-", "--", "–", "—", ".", ".."],
        &["na", "n/a", "n.a.", "<na>", "nan", "-nan", "nat"],
        &["null", "(null)", "\\n", "none", "nil", "missing", "0000-00-00"],
        &["#n/a", "#nv", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"],
    ];
    SPELLINGS.into_iter().flatten().any(|spelling| spelling.eq_ignore_ascii_case(cell))
}

/// Whether a cell is a program's word for "no value". `None` and `-` are too often meant as they stand.
pub(super) fn is_null_word(cell: &str) -> bool {
    const WORDS: [&str; 9] = ["na", "n/a", "n.a.", "<na>", "#n/a", "nan", "null", "(null)", "\\n"];
    // Sodium, and a name.
    WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell)) && !matches!(cell, "Na" | "Nan")
}

/// `true` or `false`, in the languages that spreadsheets most often write them in.
pub(super) fn truth(cell: &str) -> Option<bool> {
    let among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(cell));
    let yes = among(&["true", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"]);
    (yes || among(&["false", "falsch", "faux", "falso", "onwaar"])).then_some(yes)
}

fn compose(letter: char, mark: char) -> Option<char> {
    let (first, second) = (u32::from(letter), u32::from(mark));
    // Korean syllables are numbered by their consonant, vowel and final consonant.
    match (first, second) {
        (0x1100..=0x1112, 0x1161..=0x1175) => {
            char::from_u32(0xac00 + ((first - 0x1100) * 21 + second - 0x1161) * 28)
        }
        (0xac00..=0xd7a3, 0x11a8..=0x11c2) if (first - 0xac00) % 28 == 0 => {
            char::from_u32(first + second - 0x11a7)
        }
        _ => {
            let (_, letters, composed) = ACCENTS.iter().find(|row| row.0 == mark)?;
            composed.chars().nth(letters.chars().position(|known| known == letter)?)
        }
    }
}

/// A combining mark, letters, and those letters with the mark: Unicode's compositions for the
/// everyday letters of the Latin, Greek, Cyrillic and kana scripts.
#[rustfmt::skip]
const ACCENTS: &[(char, &str, &str)] = &[
    ('\u{300}', "AEIOUaeiouЕИеиÂâĂăÊêÔôƠơƯưYy", "ÀÈÌÒÙàèìòùЀЍѐѝẦầẰằỀềỒồỜờỪừỲỳ"),
    ('\u{301}', "AEIOUYaeiouyCcLlNnRrSsZzΑΕΗΙΟΥΩϊαεηιϋουωГКгкÂâĂăÊêÔôƠơƯư", "ÁÉÍÓÚÝáéíóúýĆćĹĺŃńŔŕŚśŹźΆΈΉΊΌΎΏΐάέήίΰόύώЃЌѓќẤấẮắẾếỐốỚớỨứ"),
    ('\u{302}', "AEIOUaeiouCcGgHhJjSsWwYyẠạẸẹỌọ", "ÂÊÎÔÛâêîôûĈĉĜĝĤĥĴĵŜŝŴŵŶŷẬậỆệỘộ"),
    ('\u{303}', "ANOanoIiUuÂâĂăEeÊêÔôƠơƯưYy", "ÃÑÕãñõĨĩŨũẪẫẴẵẼẽỄễỖỗỠỡỮữỸỹ"),
    ('\u{304}', "AaEeIiOoUu", "ĀāĒēĪīŌōŪū"),
    ('\u{306}', "AaEeGgIiOoUuУИиуẠạ", "ĂăĔĕĞğĬĭŎŏŬŭЎЙйўẶặ"),
    ('\u{307}', "CcEeGgIZz", "ĊċĖėĠġİŻż"),
    ('\u{308}', "AEIOUaeiouyYΙΥιυЕІеі", "ÄËÏÖÜäëïöüÿŸΪΫϊϋЁЇёї"),
    ('\u{309}', "AaÂâĂăEeÊêIiOoÔôƠơUuƯưYy", "ẢảẨẩẲẳẺẻỂểỈỉỎỏỔổỞởỦủỬửỶỷ"),
    ('\u{30a}', "AaUu", "ÅåŮů"),
    ('\u{30b}', "OoUu", "ŐőŰű"),
    ('\u{30c}', "CcDdEeLlNnRrSsTtZz", "ČčĎďĚěĽľŇňŘřŠšŤťŽž"),
    ('\u{31b}', "OoUu", "ƠơƯư"),
    ('\u{323}', "AaEeIiOoƠơUuƯưYy", "ẠạẸẹỊịỌọỢợỤụỰựỴỵ"),
    ('\u{326}', "SsTt", "ȘșȚț"),
    ('\u{327}', "CcGgKkLlNnRrSsTt", "ÇçĢģĶķĻļŅņŖŗŞşŢţ"),
    ('\u{328}', "AaEeIiUu", "ĄąĘęĮįŲų"),
    ('\u{3099}', "かきくけこさしすせそたちつてとはひふへほうゝカキクケコサシスセソタチツテトハヒフヘホウワヰヱヲ", "がぎぐげござじずぜぞだぢづでどばびぶべぼゔゞガギグゲゴザジズゼゾダヂヅデドバビブベボヴヷヸヹヺ"),
    ('\u{309a}', "はひふへほハヒフヘホ", "ぱぴぷぺぽパピプペポ"),
];

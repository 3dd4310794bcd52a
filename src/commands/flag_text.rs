//! Rewording the flags in plain text, such as help.
//!
//! Users' text is in double quotes, so whatever looks like a flag outside them is one.

use std::ops::Range;

/// The message with each flag written as the keyword of a [`Request`](super::Request).
///
/// ```
/// assert_eq!(mlshop::commands::in_keywords("lower --test-size"), "lower `test_size`");
/// ```
pub fn in_keywords(message: &str) -> String {
    let mut reworded = message.to_owned();
    for span in spans(message).into_iter().rev() {
        let keyword = message[span.clone()][2..].replace('-', "_");
        reworded.replace_range(span, &format!("`{keyword}`"));
    }
    reworded
}

fn spans(message: &str) -> Vec<Range<usize>> {
    let (mut spans, mut is_quoted, mut previous) = (Vec::new(), false, ' ');
    for (at, character) in message.char_indices() {
        let is_escaped = previous == '\\';
        is_quoted ^= character == '"' && !is_escaped;
        let name = message[at..].strip_prefix("--").unwrap_or_default();
        let starts_word = previous.is_whitespace() || previous == '(';
        if !is_quoted && starts_word && name.starts_with(|it: char| it.is_ascii_lowercase()) {
            let rest = name.trim_start_matches(|it: char| it.is_ascii_lowercase() || it == '-');
            spans.push(at..message.len() - rest.len());
        }
        // An escaped backslash escapes nothing.
        previous = if is_escaped && character == '\\' { '/' } else { character };
    }
    spans
}

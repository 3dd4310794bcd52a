//! One table, saved in the ways that Windows, spreadsheets and people save them.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use serde_json::Value;

use crate::{flats, with_table};

/// What `train` and then `predict` print for a file.
fn results(content: &[u8]) -> (Value, String) {
    let sandbox = with_table(content);
    let train = "train t.csv --target rent --set n_estimators=3 --save m --json";
    (sandbox.run(train).ok().result(), sandbox.run("predict m t.csv").ok().stdout)
}

fn each_line(text: &str, change: impl Fn(&str) -> String) -> String {
    text.lines().map(|line| change(line) + "\n").collect()
}

#[test]
fn however_it_is_saved_the_results_are_the_same() {
    let commas = flats();
    let semicolons = each_line(&commas.replace(',', ";").replace('.', ","), |line| {
        let regional = |cell: &str| cell.rsplit('-').collect::<Vec<_>>().join(".");
        line.split(';').map(regional).collect::<Vec<_>>().join(";")
    });
    let expected = results(commas.as_bytes());
    for (text, separator) in [(commas, ","), (semicolons, ";")] {
        let utf16 = "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes);
        let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
        gzip.write_all(text.as_bytes()).unwrap();
        let quoted =
            |line: &str| format!("\"{}\"", line.replace(separator, &format!("\"{separator}\"")));
        let variants: [(&str, Vec<u8>); 14] = [
            ("as it is", text.clone().into()),
            ("byte-order mark", format!("\u{feff}{text}").into()),
            ("UTF-16", utf16.collect()),
            ("Windows-1252", text.chars().map(|letter| letter as u8).collect()),
            ("CRLF", text.replace('\n', "\r\n").into()),
            ("CR", text.replace('\n', "\r").into()),
            ("tabs", text.replace(separator, "\t").into()),
            ("sep=", format!("sep={separator}\n{text}").into()),
            ("spaces", text.replace(separator, &format!(" {separator} ")).into()),
            ("a title", format!("Flats to let\n\n{text}").into()),
            ("blank lines", text.replace('\n', "\n\n").into()),
            ("trailing separator", each_line(&text, |line| format!("{line}{separator}")).into()),
            ("quotes", each_line(&text, quoted).into()),
            ("gzip", gzip.finish().unwrap()),
        ];
        for (name, content) in variants {
            assert_eq!(results(&content), expected, "{name}, with {separator}");
        }
    }
}

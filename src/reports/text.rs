//! The text view. A new block or line only appends to it, so a page can be printed as it grows.

use mlshop_estimators::wording;
use unicode_width::UnicodeWidthStr;

use super::{Block, Report, Table, shown};

/// The columns at which paragraphs wrap.
pub const PAGE_WIDTH: usize = 80;
const INDENT: &str = "  ";

/// How headings and strong cells stand out.
#[derive(Clone, Copy)]
pub enum Emphasis {
    /// Not at all.
    None,
    /// By the terminal's bold type.
    Bold,
}

impl Emphasis {
    fn apply(self, text: &str) -> String {
        match self {
            Self::None => text.to_owned(),
            Self::Bold => format!("{0}{text}{0:#}", anstyle::Style::new().bold()),
        }
    }
}

/// The report as text for a terminal.
pub fn render(report: &Report, emphasis: Emphasis) -> String {
    let mut lines = underlined(&report.title, "=", emphasis);
    for block in &report.blocks {
        let more = match block {
            Block::Heading(text) => underlined(text, "-", emphasis),
            Block::Paragraph(text)
            | Block::Finding(text)
            | Block::Verdict(text)
            | Block::Link { text, .. } => wrapped(text),
            Block::Lines(lines) => lines.iter().map(|line| indented(&shown(line))).collect(),
            Block::Facts(facts) => aligned_facts(facts),
            Block::Table(table) => aligned_table(table, emphasis),
            Block::Picture { .. } => continue,
        };
        lines.push(String::new());
        lines.extend(more);
    }
    lines.join("\n") + "\n"
}

fn underlined(text: &str, rule: &str, emphasis: Emphasis) -> Vec<String> {
    let text = shown(text);
    vec![emphasis.apply(&text), rule.repeat(text.width().min(PAGE_WIDTH))]
}

fn indented(line: &str) -> String {
    format!("{INDENT}{line}").trim_end().to_owned()
}

fn wrapped(text: &str) -> Vec<String> {
    wording::wrapped(shown(text).split(' '), |line, _| line.width() <= PAGE_WIDTH)
}

fn padding(text: &str, width: usize) -> String {
    " ".repeat(width.saturating_sub(text.width()))
}

fn aligned_facts(facts: &[(String, String)]) -> Vec<String> {
    let width = facts.iter().map(|(label, _)| shown(label).width()).max().unwrap_or(0);
    let line = |(label, value): &(String, String)| {
        let label = shown(label);
        indented(&format!("{label}{}  {}", padding(&label, width), shown(value)))
    };
    facts.iter().map(line).collect()
}

fn aligned_table(table: &Table, emphasis: Emphasis) -> Vec<String> {
    let (numeric, (rows, omitted)) =
        (table.numeric_columns(), table.rows.split_at(table.brief.min(table.rows.len())));
    let width = |column: usize| {
        let cells = rows.iter().map(|row| &row[column].text);
        cells.chain([&table.header[column]]).map(|text| shown(text).width()).fold(0, usize::max)
    };
    // One enormous cell spills over its column, and does not pad every other row to its width.
    let widths: Vec<usize> =
        (0..numeric.len()).map(|column| width(column).min(PAGE_WIDTH)).collect();
    let line = |cells: &mut dyn Iterator<Item = (&String, bool)>| {
        let aligned = cells.enumerate().map(|(column, (text, strong))| {
            let text = shown(text);
            let padding = padding(&text, widths[column]);
            let text = if strong { emphasis.apply(&text) } else { text.into_owned() };
            if numeric[column] { padding + &text } else { text + &padding }
        });
        indented(&aligned.collect::<Vec<_>>().join("  "))
    };

    let rules: Vec<String> = widths.iter().map(|&width| "─".repeat(width)).collect();
    let mut lines = table.caption.as_deref().map(wrapped).unwrap_or_default();
    for texts in [&table.header, &rules] {
        lines.push(line(&mut texts.iter().map(|text| (text, false))));
    }
    for row in rows {
        lines.push(line(&mut row.iter().map(|cell| (&cell.text, cell.strong))));
    }
    if !omitted.is_empty() {
        lines.push(indented(&format!("({} more, which the HTML page lists)", omitted.len())));
    }
    lines
}

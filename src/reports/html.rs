//! The HTML view: one file, with its style and pictures inside it.

use std::collections::BTreeSet;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use mlshop_estimators::Result;
use unicode_width::UnicodeWidthStr;

use super::{Block, Context, Report, Table, shown};

/// Has the browser hold the page to its promise of no scripts and no network.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/// A cell with more characters may wrap.
const LONGEST_UNBROKEN: usize = 20;
/// With this much room, in ems, a table wraps its long cells or scrolls, and is never stacked.
const WIDEST_STACKED: usize = 48;

pub fn render(report: &Report) -> Result<String> {
    let blocks = report.blocks.iter().map(block).collect::<Result<Vec<_>>>()?;
    let (finding, blocks) =
        blocks.split_at(matches!(report.blocks.first(), Some(Block::Finding(_))).into());
    let Context { facts, warnings, notes } = &report.context;
    let widths = report.blocks.iter().filter_map(|block| match block {
        Block::Table(table) => Some(least_width(table)),
        _ => None,
    });
    let stacking: String = BTreeSet::from_iter(widths).into_iter().map(stacking_rule).collect();
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { (shown(&report.title)) }
                style { (PreEscaped(include_str!("page.css"))) (PreEscaped(stacking)) }
            }
            body {
                main {
                    h1 { (shown(&report.title)) }
                    @for (label, value) in facts { p.source { (label) ": " (shown(value)) } }
                    @for block in finding { (block) }
                    @for warning in warnings { p.warning { "Warning: " (shown(warning)) } }
                    @for block in blocks { (block) "\n" }
                    @if !notes.is_empty() {
                        h2 { "Notes" }
                        ul { @for note in notes { li { (shown(note)) } } }
                    }
                }
                footer { "Made with mlshop " (env!("CARGO_PKG_VERSION")) }
            }
        }
    };
    Ok(page.into_string() + "\n")
}

fn block(block: &Block) -> Result<Markup> {
    Ok(match block {
        Block::Heading(text) => html! { h2 { (shown(text)) } },
        Block::Finding(text) => html! { p.finding { (shown(text)) } },
        Block::Verdict(text) => html! { p.warning { (shown(text)) } },
        Block::Paragraph(text) => html! { p { (shown(text)) } },
        Block::Lines(lines) => html! { pre { @for line in lines { (shown(line)) "\n" } } },
        Block::Facts(facts) => html! {
            dl {
                @for (label, value) in facts { dt { (shown(label)) } dd { (shown(value)) } }
            }
        },
        Block::Table(content) => table(content),
        Block::Link { text, folder } => html! {
            p.link { a href={ "./" (shown(folder)) "/report.html" } { (shown(text)) } }
        },
        Block::Picture { picture, .. } => html! { figure { (PreEscaped(picture.to_svg()?)) } },
    })
}

/// About the least width in which a table fits, in ems. It errs on the wide side.
fn least_width(table: &Table) -> usize {
    let column = |(at, title): (usize, &String)| {
        let words = title.split(' ').chain(table.rows.iter().map(|row| &*row[at].text));
        let widest = words.map(|text| shown(text).width()).max().unwrap_or(0);
        0.68 * widest.min(LONGEST_UNBROKEN) as f64 + 0.9
    };
    (table.header.iter().enumerate().map(column).sum::<f64>().ceil() as usize).min(WIDEST_STACKED)
}

/// Where tables of this width have no room, each row becomes a list of labelled values.
fn stacking_rule(width: usize) -> String {
    format!(
        "@container (width < {width}em) {{ .w{width} thead {{ display: none; }} \
         .w{width}, .w{width} tbody {{ display: block; }} \
         .w{width} tr {{ display: flex; flex-wrap: wrap; padding: 0.3em 0; }} \
         .w{width} td {{ min-width: 0; text-align: left; white-space: normal; overflow-wrap: anywhere; }} \
         .w{width} td:first-child {{ flex-basis: 100%; font-weight: 600; }} \
         .w{width} td:empty {{ display: none; }} \
         .w{width} td::before {{ content: attr(data-title) \" \"; color: #57606a; font-weight: 400; }} }}\n"
    )
}

fn table(table: &Table) -> Markup {
    let numeric = table.numeric_columns();
    let is_long = |text: &str| text.chars().count() > LONGEST_UNBROKEN;
    html! {
        @if let Some(caption) = &table.caption { p.caption { (shown(caption)) } }
        div.scroll {
            table class={ "w" (least_width(table)) } {
                thead { tr {
                    @for (title, &numeric) in table.header.iter().zip(&numeric) {
                        th.number[numeric].long[is_long(title)] scope="col" { (shown(title)) }
                    }
                } }
                tbody {
                    @for row in &table.rows { tr {
                        @for ((cell, &numeric), title) in row.iter().zip(&numeric).zip(&table.header) {
                            td.number[numeric].long[is_long(&cell.text)].strong[cell.strong]
                                data-title=(shown(title)) {
                                (shown(&cell.text))
                            }
                        }
                    } }
                }
            }
        }
    }
}

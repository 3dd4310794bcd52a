//! The HTML view: one file, with its style and pictures inside it.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::{Block, Report, Table};
use crate::Result;
use crate::wording::printable;

/// Has the browser hold the page to its promise of no scripts and no network.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/// A cell with more characters may wrap.
const LONGEST_UNBROKEN: usize = 20;

pub fn render(report: &Report) -> Result<String> {
    let blocks = report.blocks.iter().map(block).collect::<Result<Vec<_>>>()?;
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { (printable(&report.title)) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                main {
                    h1 { (printable(&report.title)) }
                    @for block in blocks { (block) "\n" }
                }
                footer { "Made with mlshop " (env!("CARGO_PKG_VERSION")) }
            }
        }
    };
    Ok(page.into_string() + "\n")
}

fn block(block: &Block) -> Result<Markup> {
    Ok(match block {
        Block::Heading(text) => html! { h2 { (printable(text)) } },
        Block::Paragraph(text) => html! { p { (printable(text)) } },
        Block::Lines(lines) => html! { pre { @for line in lines { (printable(line)) "\n" } } },
        Block::Facts(facts) => html! {
            dl {
                @for (label, value) in facts { dt { (printable(label)) } dd { (printable(value)) } }
            }
        },
        Block::Table(content) => table(content),
        Block::Link { text, folder } => html! {
            p.link { a href={ "./" (printable(folder)) "/report.html" } { (printable(text)) } }
        },
        Block::Picture { picture, .. } => html! { figure { (PreEscaped(picture.to_svg()?)) } },
    })
}

fn table(table: &Table) -> Markup {
    let numeric = table.numeric_columns();
    let is_long = |text: &str| text.chars().count() > LONGEST_UNBROKEN;
    html! {
        @if let Some(caption) = &table.caption { p.caption { (printable(caption)) } }
        div.scroll {
            table {
                thead { tr {
                    @for (title, &numeric) in table.header.iter().zip(&numeric) {
                        th.number[numeric].long[is_long(title)] scope="col" { (printable(title)) }
                    }
                } }
                tbody {
                    @for row in &table.rows { tr {
                        @for (cell, &numeric) in row.iter().zip(&numeric) {
                            td.number[numeric].long[is_long(&cell.text)].strong[cell.strong] {
                                (printable(&cell.text))
                            }
                        }
                    } }
                }
            }
        }
    }
}
